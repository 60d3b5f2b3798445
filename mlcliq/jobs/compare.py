"""The public function `compare`."""

from typing import Any, Unpack

import pandas as pd

from ..chance.choosing import Generate
from ..chance.comparing import compared
from ..chance.draws import Statistic
from ..options import takes_options
from .options import AnyKindOptions


@takes_options
def compare(
    data: Any,
    statistic: Statistic | None = None,
    *,
    model: str | Generate = "shift",
    within: Any = None,
    n: int = 200,
    seed: int | None = 0,
    **options: Unpack[AnyKindOptions],
) -> pd.DataFrame:
    """Compare a statistic of the data with its values on shuffled data.

    The statistic is computed on the data and on `n` draws from a null model. The draws run
    on several threads or on an `executor`, and are not kept. The same seed gives the same
    result, whichever workers run them.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    statistic : callable, optional
        A function that takes a `LinkStream`, and returns a number, a mapping or a Series. A
        key that is missing for the data or for a draw counts as 0 there, and durations are
        converted to seconds. Several threads may call the function at once.

        The default is the number of maximal cliques of each size. The options `kind`,
        `method`, `min_size`, `max_size` and `min_duration` apply only to that default.
    model : {"shift", "swap", "rewire", "nodes", "visitors"} or callable, default "shift"
        The null model. See `shuffled`.
    within : str, number or Timedelta, optional
        The period within which to shuffle, such as ``"day"``. See `shuffled`.
    n : int, default 200
        The number of draws. No p-value can be below ``1 / (n + 1)``.
    seed : int or None, default 0
        The seed of the draws. None gives different draws on each call.

    Returns
    -------
    pandas.DataFrame
        One row for each value that the statistic returns. The columns are:

        - ``observed``: the value for the data.
        - ``mean``, ``std``: the mean and the standard deviation among the draws.
        - ``low``, ``high``: the least and the greatest value among the draws.
        - ``z``: ``(observed - mean) / std``, or NaN if all the draws have the same value.
        - ``p_high``: ``(1 + r) / (1 + n)``, where r draws are at least as high as the data.
        - ``p_low``: the same for the draws that are at least as low as the data.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        In the same cases as `shuffled`, or if the statistic raises an exception on a draw.
        The message then has the seed with which `shuffled` reproduces that draw.

    See Also
    --------
    shuffled : Make a single draw.
    mlcliq.plot.comparison : Draw the result.

    Examples
    --------
    The data has 13 cliques of six nodes, and none of 19 draws has any.

    >>> import mlcliq
    >>> table = mlcliq.compare(mlcliq.example(), model="swap", n=19, min_size=6)
    >>> table[["observed", "high", "p_high"]]
          observed  high  p_high
    size
    6           13     0    0.05
    """
    return compared(data, statistic, model, within, n, seed, options)
