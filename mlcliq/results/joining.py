"""Joining and comparing results that may differ in their labels and clocks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..queries.cliques import number_sets
from ..reading.intervals import describe
from ..reading.values.nodes import sorted_codes
from ..times import Clock, Times, align
from .arrays import NO_LABELS, CliqueArrays, concatenate, no_cliques
from .info import merged


def joined(batches: Sequence[CliqueArrays]) -> CliqueArrays:
    """Concatenate batches that may differ in their labels and clocks.

    The clock of an empty batch is ignored, because a `Tracker` has no real clock before its first
    row.
    """
    if not batches:
        return no_cliques(NO_LABELS, Clock())
    filled = [batch for batch in batches if len(batch)] or [batches[-1]]
    if len({batch.half_open for batch in filled}) > 1:
        raise InputError("ends are exclusive in some of the batches only, so they cannot be joined")
    times = describe(filled[0].clock)
    info = merged([batch.info for batch in batches if len(batch) or describe(batch.clock) == times])
    return replace(concatenate(_on_one_clock(_with_same_labels(filled))), info=info)


def are_equal(one: CliqueArrays, other: CliqueArrays) -> bool:
    """Whether two results hold the same sets of nodes over the same intervals, equally often."""
    if len(one) != len(other) or not len(one):
        return len(one) == len(other)
    try:
        both = concatenate(_on_one_clock(_with_same_labels([one, other])))
    except InputError:  # their times cannot be compared
        return False
    sets, _ = number_sets(both.offsets, both.sorted_members())
    ours, theirs = np.split(np.stack([sets, both.end, both.start]), 2, axis=1)
    return np.array_equal(ours[:, np.lexsort(ours)], theirs[:, np.lexsort(theirs)])


def _with_same_labels(batches: list[CliqueArrays]) -> list[CliqueArrays]:
    distinct = {id(batch.labels): batch.labels for batch in batches}
    if len(distinct) == 1:
        return batches
    nodes = [node for labels in distinct.values() for node in labels.tolist()]
    codes, labels = sorted_codes(nodes, distinct=False)
    bounds = np.cumsum([len(labels) for labels in distinct.values()])[:-1]
    tables = dict(zip(distinct, np.split(codes, bounds), strict=True))
    all_nodes = all(batch.all_nodes for batch in batches)
    return [
        replace(
            batch,
            members=tables[id(batch.labels)][batch.members],
            labels=labels,
            all_nodes=all_nodes,
        )
        for batch in batches
    ]


def _on_one_clock(batches: list[CliqueArrays]) -> list[CliqueArrays]:
    """Convert the batches to the finest of their clocks, in the time zone of the first batch."""
    clocks = [batch.clock for batch in batches]
    if clocks.count(clocks[0]) == len(clocks):
        return batches
    if len(kinds := dict.fromkeys(map(describe, clocks))) > 1:
        raise InputError(f"the batches cannot be joined: their times are {' and '.join(kinds)}")
    if len({clock.unit for clock in clocks} - {None}) > 1:
        raise InputError("the batches cannot be joined: their times are in different units")
    sides = [Times(ticks, batch.clock) for batch in batches for ticks in (batch.start, batch.end)]
    sides = align(sides, "the batches cannot be joined")
    return [
        replace(batch, start=start.ticks, end=end.ticks, clock=sides[0].clock)
        for batch, start, end in zip(batches, sides[::2], sides[1::2], strict=True)
    ]
