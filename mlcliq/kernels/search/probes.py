"""Probes: random descents of the search tree, which estimate how many cliques it holds.

This is Knuth's method. What a probe finds in a call is multiplied by the call's *weight*, the
inverse of the probability of reaching it. Branches are drawn in proportion to their *odds*. Any
odds leave the estimate unbiased, provided that every call with a clique below it can be drawn. Odds
that follow the sizes of the branches make it precise.

A call records the child that it has drawn in a FORK, and the cursor then skips the other children.
"""

import math
from typing import Any

import numpy as np

from ..jit import rare_step, step
from ..machine import popcount, scramble, trailing_zeros
from ..state import PROBING, SURVEY, Matrix, Walk
from .bitsets import STACK, bit
from .colouring import (
    BRANCHES,
    CANDIDATES,
    LARGE_NEED,
    TRIED,
    copy_set,
    is_worth_testing,
    keep_joinable,
    may_hold,
)

EVERY_CHILD, NO_CHILD = -1, -2  # special values of a FORK's `child`
IMPOSSIBLE = -math.inf  # odds are kept as logarithms
GROWTH = 0.13  # what each candidate of a branch adds to the logarithm of its odds
EVEN_SHARE = 0.1  # this share of the probability is spread evenly, in case the odds mislead
EVENTS_PER_DRAW = 100  # the more events a sweep had to load, the more of its roots are drawn
MAX_ROOT_DRAWS = 500
MAX_WEIGHT = 1e120  # the squares of estimates must fit in a float
PROBE_WORK = 60_000_000  # after this much work, a probe draws fewer and fewer roots


@rare_step
def uniform(state: Any) -> float:
    """Return the next random number in [0, 1), by Marsaglia's xorshift."""
    x = state.random ^ state.random << np.uint64(13)
    x ^= x >> np.uint64(7)
    state.random = x ^ x << np.uint64(17)
    return scramble(state.random) / 2.0**32


@rare_step
def weigh(search: Walk, depth: int, weight: float) -> None:
    """Credit the probe with its cliques and work so far, and enter a call with this weight.

    The call is at `depth`. One of all the calls entered is sampled by weight, and its tree path is
    kept in `probing.typical_path`.
    """
    state, probing, weight = search.state, search.probing, min(weight, MAX_WEIGHT)
    probe, fork = probing.probes[state.probe], probing.forks[depth + 1]
    probe.cliques += state.weight * state.listed
    probe.members += state.weight * search.offsets[state.listed]
    probe.work += state.weight * (state.work - state.credited)
    probe.calls += weight
    state.listed, state.credited, state.weight = 0, state.work, weight
    fork.child, fork.weight = EVERY_CHILD, weight
    state.calls += weight
    if uniform(state) * state.calls < weight:
        state.typical_length = depth + 1
        for i in range(depth + 1):
            probing.typical_path[i] = search.path[i]


@step
def next_probe(search: Walk, links: int) -> int:
    """End the current probe. Return the next probe's link, or `links` if probing is over."""
    state = search.state
    weigh(search, 0, 0.0)
    state.probe, state.probe_began = state.probe + 1, state.work
    goes_on = state.probe < state.probes and state.work < state.probes_budget
    return search.probing.probes[state.probe].link if goes_on else links


@rare_step
def goes_below(search: Walk, candidates: int) -> bool:
    """Whether a survey or a probe goes on to search below a link, whose neighbours are now known.

    A survey counts all that comes before this point, records the number of `candidates`, and stops.
    A probe counts all that comes after this point.
    """
    if search.state.mode == SURVEY:
        search.probing.candidates[search.path[0]] = candidates
        return False
    weigh(search, 0, search.probing.probes[search.state.probe].weight)
    return True


@rare_step
def draw(search: Walk, depth: int, children: int) -> None:
    """Draw one of the children at `depth`, by the odds that the caller has put in `odds`."""
    odds, fork = search.probing.odds, search.probing.forks[depth]
    best, possible, total = IMPOSSIBLE, 0, 0.0
    for child in range(children):
        best, possible = max(best, odds[child]), possible + (odds[child] > IMPOSSIBLE)
    for child in range(children if possible else 0):
        total += math.exp(odds[child] - best)
    fork.child, rest = NO_CHILD, uniform(search.state)
    for child in range(children):
        if odds[child] > IMPOSSIBLE and rest >= 0:
            chance = (1 - EVEN_SHARE) * math.exp(odds[child] - best) / total + EVEN_SHARE / possible
            fork.child, fork.weight, rest = child, search.state.weight / chance, rest - chance


@rare_step
def may_reach(matrix: Matrix, state: Any, size: int, candidates: int, words: int) -> bool:
    """Whether a clique of `size` nodes may reach `min_size` with vertices of the set TRIED."""
    if not is_worth_testing(state, size, candidates):
        return size + candidates >= state.min_size
    need = state.min_size - size
    patience = 2 * min(need, LARGE_NEED) ** 4  # a small clique is quicker to search for than test
    return may_hold(matrix, state, need, patience, words)


@rare_step
def vet(matrix: Matrix, search: Walk, size: int, depth: int, words: int) -> bool:
    """Whether a call of the bitset search may reach `min_size`, and so is worth branching.

    The call's clique has `size` nodes, and its sets CANDIDATES and BRANCHES are in `matrix.trial`.
    For a probe, this also draws one of the branches that may reach `min_size`.
    """
    state, sets, children = search.state, matrix.trial, 0
    if not may_reach(matrix, state, size, copy_set(sets, CANDIDATES, TRIED, words), words):
        return False
    if state.mode == PROBING:
        for w in range(words):
            while sets[BRANCHES * words + w]:
                vertex = 64 * w + trailing_zeros(sets[BRANCHES * words + w])
                copy_set(sets, CANDIDATES, TRIED, words)
                candidates = keep_joinable(matrix, TRIED, vertex, words)
                possible = may_reach(matrix, state, size + 1, candidates, words)
                search.probing.odds[children] = GROWTH * candidates if possible else IMPOSSIBLE
                sets[CANDIDATES * words + w] ^= bit(vertex)
                sets[BRANCHES * words + w] ^= bit(vertex)
                children += 1
        draw(search, depth + 1, children)
    return True


@step
def begin_roots(state: Any, events: int) -> None:
    """Prepare a probe to draw among the roots of a sweep that has so many events."""
    state.sweep_weight, state.roots, state.roots_odds = state.weight, 0, IMPOSSIBLE
    state.root_draws = min(1 + events // EVENTS_PER_DRAW, MAX_ROOT_DRAWS)


@rare_step
def draw_root(matrix: Matrix, search: Walk, depth: int, wanted: int, words: int) -> bool:
    """Draw whether a probe takes the root that the sweep has just set up, and return the answer.

    `wanted` is the root's number of candidates in ENDING. The later roots are not known yet, so the
    probability follows this root's share of the odds of the roots so far.
    """
    state, fork, odds = search.state, search.probing.forks[depth], math.log(wanted) / 2
    for w in range(words):
        odds += GROWTH * popcount(matrix.sets[STACK * words + w])
    best = max(odds, state.roots_odds)
    state.roots_odds = best + math.log(math.exp(odds - best) + math.exp(state.roots_odds - best))
    state.roots += 1
    share = (1 - EVEN_SHARE) * math.exp(odds - state.roots_odds) + EVEN_SHARE / state.roots
    overrun = max(1.0, (state.work - state.probe_began) / PROBE_WORK)
    chance = min(1.0, state.root_draws * share) / (overrun * overrun)
    fork.child = EVERY_CHILD if uniform(state) < chance else NO_CHILD
    fork.weight = state.sweep_weight / chance
    return fork.child == EVERY_CHILD
