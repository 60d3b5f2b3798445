"""The steps for colouring and probes, which are compiled apart from the search.

The search calls them by their addresses. So its two kernels share them, and on a first run they are
compiled while another process compiles the search.
"""

from ..bare import bare
from ..jit import address_of, kernel
from .instants import Arrays
from .probes import draw_root, vet
from .small_search import may_be_large
from .sweep import may_ever_hold

FIELDS = ("vet", "draw_root", "may_be_large", "may_ever_hold")  # of `STATE`


@kernel
def find_addresses(arrays: Arrays) -> tuple[int, int, int, int]:
    """One for each of `FIELDS`. The arguments here must have the types of those in the search."""
    _, small, live, near, bits, search = bare(arrays)
    return (
        address_of(vet, (bits.matrix, search, 0, 0, 0)),
        address_of(draw_root, (bits.matrix, search, 0, 0, 0)),
        address_of(may_be_large, (small, live, near.members, bits, search.state, 0, 0)),
        address_of(may_ever_hold, (bits, search.state, 0, 0, 0)),
    )
