"""`estimate_cliques`."""

from typing import Any, Unpack

from ..cliques import Estimate  # older pickles look for it in this module
from ..options import takes_options
from ..search.estimating import SECONDS, checked_effort, estimate
from ..search.search import Search
from .options import AnyKindOptions


@takes_options
def estimate_cliques(
    data: Any, seconds: float = SECONDS, seed: int = 0, **options: Unpack[AnyKindOptions]
) -> Estimate:
    """Estimate how many maximal cliques, or plexes, there are, and what listing them would take.

    They are counted if that can be done in time. Otherwise random branches of the search are
    followed, which gives an unbiased estimate however many cliques there are.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        seconds: About how long to take, once the data is read. More gives a narrower range.
        seed: Of the random choices. How many are made depends on the clock, so two estimates with
            one seed agree closely, and not exactly.
        {options}

    >>> graph = [(u, v) for v in range(90) for u in range(v) if u // 3 != v // 3]
    >>> estimate = estimate_cliques(graph, seconds=0.2, columns="u,v")
    >>> estimate.exact, 0.5 < estimate.cliques / 3**30 < 2
    (False, True)

    Reference:
        D. E. Knuth, "Estimating the efficiency of backtrack programs", Mathematics of Computation
        29, 1975.
    """
    effort = checked_effort(seconds, seed)
    return estimate(Search.of(data, options.get("kind"), options, estimating=True), *effort)[1]
