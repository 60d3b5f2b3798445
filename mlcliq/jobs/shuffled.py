"""The public function `shuffled`."""

from typing import Any, Unpack

import numpy as np

from ..chance.choosing import Generate, prepared
from ..errors import whole_number
from ..options import takes_options
from ..reading.options import Reading, ReadingOptions
from ..stream import LinkStream


@takes_options
def shuffled(
    data: Any,
    model: str | Generate = "shift",
    *,
    within: Any = None,
    seed: int | np.random.Generator | None = None,
    **options: Unpack[ReadingOptions],
) -> LinkStream:
    """Shuffle a link stream at random, according to a null model.

    A null model keeps some features of the data and destroys the others. One shuffled
    stream is called a draw. Several models move pair timelines: a pair timeline is the
    links of one pair of nodes within one period.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    model : {"shift", "swap", "rewire", "nodes", "visitors"} or callable, default "shift"
        The null model. Each named model works on one period at a time:

        - ``"shift"`` rotates each pair timeline by its own random offset, which is a multiple
          of the step of the data. It keeps who meets whom, and for how long.
        - ``"swap"`` permutes the pair timelines among the same pairs. It keeps who meets
          whom, and how many links are alive at each time.
        - ``"rewire"`` swaps partners between pairs. It keeps each node's number of partners,
          and how many links are alive at each time.
        - ``"nodes"`` permutes the labels, and each label keeps its attributes. It keeps all
          the structure.
        - ``"visitors"`` permutes who made each of `LinkStream.visits`. It keeps the times of
          each place's visits, and each node's number of visits.

        A function is a model too. It takes a `numpy.random.Generator`, and returns a
        `LinkStream` or any input that `read` takes with the options given here.
    within : str, number or Timedelta, optional
        Shuffle each period separately, and cut the links where a period ends. Give
        ``"day"``, ``"week"``, ``"month"``, ``"year"``, or a length such as ``"2h"`` or
        ``3600``. By default the whole stream is one period.
    seed : int or numpy.random.Generator, optional
        The source of randomness. The same whole number always gives the same draw.

    Returns
    -------
    LinkStream
        One draw, with the labels, the attributes and the ``half_open`` of the data.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the model is unknown, if `within` does not suit the type of the times, or if the
        model is ``"visitors"`` and the data has no visits.

    See Also
    --------
    compare : Compare a statistic of the data with that of many draws.

    Examples
    --------
    Shifting the pairs against each other breaks up the largest groups.

    >>> import mlcliq
    >>> stream = mlcliq.example()
    >>> draw = mlcliq.shuffled(stream, "shift", within="2h", seed=1)
    >>> mlcliq.count_cliques(stream).max_size, mlcliq.count_cliques(draw).max_size
    (6, 5)
    """
    if not isinstance(seed, np.random.Generator):
        seed = whole_number(seed, "seed", 0)
    _, null_model = prepared(data, model, within, Reading.of(options))
    return null_model.draw(np.random.default_rng(seed))
