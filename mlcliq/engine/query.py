"""The parameters of a search as the engine sees them, and the engine's tuning constants."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..kernels.graph.small_blocks import Choices
from .options import Searching

if TYPE_CHECKING:  # the process that only compiles the search needs no pandas
    from ..times import Clock

ANY_SIZE = 2**31


@dataclass(frozen=True)
class Tuning:
    """Sizes and thresholds chosen by the benchmark. The set of cliques never depends on them.

    Tests make them tiny. Work is counted in units of about a nanosecond.
    """

    # These shape the search tree, and so the order of the cliques that start together.
    block_links: int = 8  # the fewest links that a block owns
    block_ratio: int = 2  # the fewest links that a block owns for each link that it carries
    stretch_rows: int = 1 << 17  # the fewest rows in a stretch of one pass
    signatures: int = 1 << 17  # a power of two; blocks of up to half as many links are sieved
    long_list: int = 32  # a node's list is cut into epochs if it is longer
    small_nodes: int = 1536  # at most 4096; a block with no more nodes is small, with a live matrix
    # A small block is clustered (has many triangles) if a link's common neighbours average this
    # percentage of the number of words in a row of the live matrix.
    clustered_percent: int = 25
    sampled_links: int = 64  # a block with fewer links is assumed to be clustered
    owner_links: int = 7  # in a clustered block, a node with this many new links is their owner
    # In a clustered block, an instant is swept whole only if its nodes average at least
    # `whole_degree` new links, and those are at least `whole_percent` of the live links. If older
    # links are alive too, the nodes of a new link must share `common_percent` of their neighbours,
    # unless they have more neighbours than one word holds.
    whole_degree: int = 2
    whole_percent: int = 25
    common_percent: int = 75
    sweep_from: int = 3  # a frame with at least this many members may go to the bitset sweep
    square_to: int = 256  # a frame of up to this many members is swept however few its edges
    # If a plex's owner has more nodes than this around it, they are pruned before a matrix is made.
    peeled_from: int = 1024
    # If the rows of a plex's candidates hold more words than this, degrees are counted less often.
    wide_from: int = 2048

    # These decide only how the search is divided, and how large its buffers and caches are.
    run_links: int = 1 << 15  # the fewest links that a block run owns
    coarse_run_links: int = 1 << 18  # the links that a block run owns in a long stream
    shared_slots: int = 1 << 18  # threads build a block run together if it has this many slots
    batch_cliques: int = 1 << 18
    batch_members: int = 1 << 22
    least_work: int = 8_000_000
    most_work: int = 50_000_000
    remote_least_work: int = 16_000_000
    remote_most_work: int = 400_000_000
    answers: int = 1 << 15  # a power of two; entries in a thread's cache of links by pair
    near_links: int = 1 << 16  # initial capacity of a thread's buffer for links around an owner
    plex_words: int = 1 << 20  # initial size of the plex search's buffer
    rows: int = 1 << 12  # a power of two; entries in the plex search's cache of matrix rows
    # The plex search scans a node's list if it has at most this many links per pair to look up.
    listed_from: int = 10

    # These decide what is searched, rather than tested or estimated.
    vetted_from: int = 24  # a call with fewer candidates is neither coloured nor sampled
    first_work: int = 5_000_000  # the work spent on counting a block run before it is probed
    first_slot_work: int = 300  # the same for each link of the block run, if that comes to more

    @cached_property
    def choices(self) -> Choices:
        return Choices(*(getattr(self, name) for name in Choices._fields))

    @property
    def shape(self) -> tuple[int, ...]:
        """The sizes that decide which call a tree path names."""
        blocks = self.block_links, self.block_ratio, self.signatures, self.long_list
        return *blocks, *self.choices, self.sweep_from, self.square_to


TUNING = Tuning()
_LISTS_ONLY = Tuning(small_nodes=0)


@dataclass(frozen=True)
class Floor:
    """Lower bounds that only prune. They change no tree path, so they can rise during a search."""

    size: int = 0
    duration: int = 0  # as a tick
    inexact: bool = False  # whether ticks are the bits of floats


@dataclass(frozen=True)
class Query:
    """The parameters of one search, with times in ticks."""

    method: str
    min_size: int
    max_size: int
    trim: int  # in ticks: how long a clique must last
    listing: bool  # whether cliques are kept, or only counted
    tuning: Tuning
    floor: Floor = Floor()
    link_by_link: bool = False  # whether each link is searched alone, and never with an owner
    marking: bool = False  # whether outcomes record the links at which their groups start

    @classmethod
    def of(cls, options: Searching, shortest: Fraction, clock: "Clock", half_open: bool) -> "Query":
        """Return the query for a count. `shortest` is `min_duration` in the unit of the clock."""
        # With exclusive ends a clique must last one tick, or its interval is empty.
        trim, floor = int(half_open), Floor()
        if clock.kind == "float":  # ticks are the bits of floats, so `trim` cannot be subtracted
            duration = np.float64(min(shortest, Fraction(np.finfo(float).max)))
            floor = Floor(0, int(duration.view(np.int64)), inexact=True)
        else:
            trim = min(max(trim, math.ceil(shortest * 10**clock.digits)), np.iinfo(np.int64).max)
        min_size = min(max(2, options.min_size), ANY_SIZE)
        max_size = min(options.max_size or ANY_SIZE, ANY_SIZE)
        return cls(options.method, min_size, max_size, trim, False, TUNING, floor)

    @property
    def choices(self) -> Choices:
        """The thresholds that choose how a block is searched. The published methods use lists."""
        choices = (self.tuning if self.method == "auto" else _LISTS_ONLY).choices
        if self.link_by_link:
            return choices._replace(owner_links=ANY_SIZE, whole_percent=101)
        return choices

    def needs_lists(self, nodes: int) -> bool:
        """Whether a stream with this many nodes may have a block too large for a live matrix."""
        return nodes > self.choices.small_nodes
