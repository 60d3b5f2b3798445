"""The steps for colouring and probes, which are compiled separately from the search.

The search calls them through their addresses. That way its two kernels share one copy, and on a
first run the steps are compiled while another process compiles the search.
"""

from ..bare import bare
from ..jit import address_of, kernel
from .instants import Arrays
from .probes import draw_root, vet
from .small_search import may_be_large
from .sweep import may_ever_hold

FIELDS = ("vet", "draw_root", "may_be_large", "may_ever_hold")  # these hold the addresses in STATE


@kernel
def find_addresses(arrays: Arrays) -> tuple[int, int, int, int]:
    """Return the address of the step for each of `FIELDS`.

    The arguments here must have the same types as where the search calls the step.
    """
    _, small, live, near, bits, search = bare(arrays)
    return (
        address_of(vet, (bits.matrix, search, 0, 0, 0)),
        address_of(draw_root, (bits.matrix, search, 0, 0, 0)),
        address_of(may_be_large, (small, live, near.members, bits, search.state, 0, 0)),
        address_of(may_ever_hold, (bits, search.state, 0, 0, 0)),
    )
