"""The public function `recurring_groups`."""

from typing import Any, Unpack

import pandas as pd

from ..options import takes_options
from ..search.recurring.finding import recurring
from .options import RecurringOptions


@takes_options
def recurring_groups(
    data: Any, n: int, *, per: Any, **options: Unpack[RecurringOptions]
) -> pd.DataFrame:
    """Find the sets of nodes that meet at several places, or in several periods.

    An occasion is a place or a period. A set meets on an occasion if all its nodes are
    together at some time, at that place or within that period. Other nodes may be there
    too. A set is reported if it meets on at least `n` occasions, and if adding any node to
    it would lose one of those occasions.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    n : int
        The least number of occasions on which a set must meet.
    per : str, number or Timedelta
        What counts as an occasion. Give ``"place"`` if the data are visits. Otherwise give a
        period: ``"day"``, ``"week"``, ``"month"``, ``"year"``, or a length such as ``"2h"``
        or ``3600``.

    Returns
    -------
    pandas.DataFrame
        One row for each set, with the highest ``count`` first, so `limit` keeps the sets
        that meet most often. The columns are:

        - ``nodes``: the members, as a tuple.
        - ``size``: the number of members.
        - ``count``: the number of occasions.
        - ``occasions``: a tuple of the occasions, in order of time. A period is named by the
          time at which it begins.
        - ``starts``: a tuple of the times at which the set was first together on each
          occasion.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If `per` is ``"place"`` and the data has no visits, or if the period does not suit
        the type of the times.
    MemoryError
        If the result would outgrow the available memory.

    See Also
    --------
    Cliques.groups : Count the meetings of exactly the same set of nodes.

    Notes
    -----
    With ``per="place"``, visits that are not yet a `LinkStream` are never expanded into
    pairs of nodes. One place may then have any number of visitors.

    Examples
    --------
    Ann and Bob are together at both places, and Cy only at one.

    >>> import mlcliq
    >>> visits = [(0, "ann", "x"), (5, "bob", "x"), (7, "cy", "x")]
    >>> visits += [(90, "bob", "y"), (99, "ann", "y")]
    >>> mlcliq.recurring_groups(visits, 2, per="place", columns="t,node,place", delta=10)
            nodes  size  count occasions   starts
    0  (ann, bob)     2      2    (x, y)  (5, 99)
    """
    return recurring(data, n, per, options)
