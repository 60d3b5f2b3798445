"""Handing a frame of the Del search to the sweep."""

from typing import Any

from ..jit import step
from ..machine import as_int
from ..state import Bits, Graph, Neighbourhood, Walk
from .bitsets import LACKS_PARTNER, words_for
from .events import add_edge, add_member, clear_matrix, forbid
from .neighbourhood import is_forbidden
from .sweep import sweep


@step
def suits_sweep(state: Any, frame: Any) -> bool:
    """Whether a frame has enough members for the sweep, and is small or dense enough for a square
    bit matrix."""
    vertices = frame.last - frame.first
    dense = vertices <= state.square_to or vertices * words_for(vertices) <= frame.edges
    return not state.published and vertices >= state.sweep_from and dense


@step
def sweep_frame(
    graph: Graph, near: Neighbourhood, bits: Bits, search: Walk, frame: Any, depth: int
) -> int:
    """Report the maximal cliques that add one member or more to the frame's clique."""
    state, first = search.state, frame.first
    count = vertices = frame.last - first
    words = words_for(vertices)
    clear_matrix(bits, vertices, words)
    for a in range(vertices):
        member = near.members[first + a]
        add_member(bits, a, graph.code[near.candidates[member.candidate].node], member, words)
    for a in range(vertices):
        candidate = near.candidates[near.members[first + a].candidate]
        for at in range(as_int(candidate.first), as_int(candidate.last)):
            edge = near.edges[at]
            b = as_int(near.candidates[edge.other].member) - first
            if b >= 0:
                count = add_edge(bits, count, a, b, edge.end, state.now, words)
                if is_forbidden(graph, state, as_int(edge.own)):
                    forbid(bits.matrix, a, b, words)
    state.work += 3 * frame.edges
    lacking = LACKS_PARTNER if frame.lacking else 0
    return sweep(bits, search, count, frame.clique_size, lacking, depth, words)
