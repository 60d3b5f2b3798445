"""Probes: walks that take random branches of the search's tree, to estimate what it holds.

This is Knuth's method. What a probe finds in a call counts as many times as the call's *weight*,
the inverse of the chance that it was reached. Any odds leave the estimate unbiased, so long as no
call with a clique below it gets none; those that follow the sizes of the branches make it precise.

A call fills the fork of its children, and the cursor then passes over those that were not drawn.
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

EVERY_CHILD, NO_CHILD = -1, -2
IMPOSSIBLE = -math.inf  # odds are kept as logarithms
GROWTH = 0.13  # what each candidate adds to them
EVEN_SHARE = 0.1  # of the chance is shared out evenly, for where the odds mislead
EVENTS_PER_DRAW = 100  # the more events a sweep had to load, the more of its roots are drawn
MAX_ROOT_DRAWS = 500
MAX_WEIGHT = 1e120  # weight; the squares of estimates must fit in a float
PROBE_WORK = 60_000_000  # beyond this, a probe draws ever fewer roots


@rare_step
def uniform(state: Any) -> float:
    """The next random number from 0 up to 1, by Marsaglia's xorshift."""
    x = state.random ^ state.random << np.uint64(13)
    x ^= x >> np.uint64(7)
    state.random = x ^ x << np.uint64(17)
    return scramble(state.random) / 2.0**32


@rare_step
def weigh(search: Walk, depth: int, weight: float) -> None:
    """Credit the probe with what was listed and done so far, and go on in a call at `depth` that
    has this weight. One call is remembered, drawn by weight."""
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
        state.place_length = depth + 1
        for i in range(depth + 1):
            probing.place[i] = search.path[i]


@step
def next_probe(search: Walk, links: int) -> int:
    """End the probe in hand. Returns the next one's link, or `links` if there is to be none."""
    state = search.state
    weigh(search, 0, 0.0)
    state.probe, state.probe_began = state.probe + 1, state.work
    goes_on = state.probe < state.probes and state.work < state.probes_budget
    return search.probing.probes[state.probe].link if goes_on else links


@rare_step
def goes_below(search: Walk, candidates: int) -> bool:
    """Called when a link's neighbours are known. A survey counts all that comes before this point,
    and notes how many they are; a probe counts all that comes after it."""
    if search.state.mode == SURVEY:
        search.probing.candidates[search.path[0]] = candidates
        return False
    weigh(search, 0, search.probing.probes[search.state.probe].weight)
    return True


@rare_step
def draw(search: Walk, depth: int, children: int) -> None:
    """Draw one of the children at `depth`, by the odds that the caller has written."""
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
    """Whether a clique of `size` nodes may reach `min_size` with the set TRIED."""
    if not is_worth_testing(state, size, candidates):
        return size + candidates >= state.min_size
    need = state.min_size - size
    patience = 2 * min(need, LARGE_NEED) ** 4  # a small clique is as soon searched for
    return may_hold(matrix, state, need, patience, words)


@rare_step
def vet(matrix: Matrix, search: Walk, size: int, depth: int, words: int) -> bool:
    """Whether to go into the BRANCHES of a bitset call, which has `size` nodes and its CANDIDATES.
    A probe draws one of them, among those that may reach `min_size`."""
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
    state.sweep_weight, state.roots, state.roots_odds = state.weight, 0, IMPOSSIBLE
    state.root_draws = min(1 + events // EVENTS_PER_DRAW, MAX_ROOT_DRAWS)


@rare_step
def draw_root(matrix: Matrix, search: Walk, depth: int, wanted: int, words: int) -> bool:
    """Take or leave the root that a sweep has set up, with `wanted` ending candidates. Those after
    it are not known yet, so its chance goes by its share among the roots so far."""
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
