"""Isolated cliques: the parts of each maximal clique that have few links to the outside."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..engine.finder import Finder
from ..engine.link_index import degrees_of, index_links, with_answers, with_latest
from ..engine.query import ANY_SIZE, Query, Tuning
from ..engine.scratch import scratch
from ..errors import required_count
from ..kernels.relatives.changes import TALLY, Changes
from ..kernels.relatives.degrees import Degrees
from ..kernels.relatives.isolated import CALL, Parts, refine_to_isolated
from ..kernels.relatives.isolated_checks import Checking
from ..kernels.relatives.isolation import MEMBER, Group, Rule
from ..kernels.relatives.link_index import LinkIndex
from ..kernels.state import Batch
from ..options import one_of
from ..stream import StreamArrays
from .refining import PartOfClique, Refiner, largest_size, refined_by


@dataclass(frozen=True)
class Isolated(PartOfClique):
    """The isolated cliques, as `isolated_cliques` lists them.

    Args:
        c: A whole number, 1 or more.
        kind: "max": each member has fewer than `c` links out. "avg": they have fewer than `c` on
            average.
    """

    noun = "isolated clique"

    c: int
    kind: str = "max"

    def __post_init__(self) -> None:
        object.__setattr__(self, "c", required_count(self.c, "c", 1))
        one_of("max", "avg")(self.kind, "kind")

    def set_up(self, stream: StreamArrays, query: Query) -> tuple[Query, Finder]:
        link_index = index_links(stream.links, len(stream.labels))
        rule = Rule(min(self.c, stream.largest_degree() + 1), self.kind == "avg", query.min_size)
        degrees = degrees_of(stream.links, link_index)
        # Each member of the maximal clique that is left out is a link out for all the others.
        larger = replace(query, max_size=min(query.max_size + self.c - 1, ANY_SIZE))
        return larger, _IsolatedFinder(query, stream.clock, link_index, degrees, rule)


@dataclass(frozen=True)
class _IsolatedFinder(Refiner):
    link_index: LinkIndex
    degrees: Degrees
    rule: Rule

    def refined(self, cliques: Batch, tuning: Tuning) -> Iterator[Batch]:
        array, largest = scratch.array, largest_size(cliques)
        places = array("places", joined := largest + self.rule.c, np.int64)
        checking = Checking(
            link_index=with_answers(self.link_index, tuning),
            degrees=with_latest(self.degrees),
            rule=self.rule,
            nodes=array("part", largest, np.int32),
            group=Group(array("joined", joined, MEMBER), places),
            decided=array("decided", joined, np.int64),
            is_member=array("zeros", len(self.degrees.first), np.uint32),
        )
        # A member is decided on once at most for each size, and there are up to c sizes.
        depth = largest * (min(largest, self.rule.c) + 1) + 1
        parts = Parts(
            group=Group(array("whole", largest, MEMBER), places),
            calls=array("calls", depth, CALL, np.empty),
            changes=Changes(
                array("tally of degrees", 1, TALLY)[0],
                *array("changes", 3 * joined, np.int64).reshape(3, -1),
            ),
        )
        return refined_by(lambda job: refine_to_isolated((job, checking, parts)), cliques, tuning)
