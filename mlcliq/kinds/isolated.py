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
from ..kernels.relatives.isolated import CALL, Subcliques, refine_to_isolated
from ..kernels.relatives.isolated_checks import Checking
from ..kernels.relatives.isolation import MEMBER, Group, Rule
from ..kernels.relatives.link_index import LinkIndex
from ..kernels.state import Batch
from ..options import one_of
from ..stream import StreamArrays
from .refining import PartOfClique, Refiner, largest_size, refined_by


@dataclass(frozen=True)
class Isolated(PartOfClique):
    """Isolated cliques: cliques whose members have few links to other nodes.

    This kind cannot be estimated, and does not work with ``streaming``. In the command, it is
    the flag ``--isolated C``, with ``--isolation`` for `kind`.

    Parameters
    ----------
    c : int
        The threshold on links to other nodes, 1 or more. With 1, a clique may have none.
    kind : {"max", "avg"}, default "max"
        With ``"max"``, each member must have fewer than `c` such links. With ``"avg"``, the
        members must have fewer than `c` on average.

    See Also
    --------
    mlcliq.isolated_cliques : List these groups, with the full definition.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (3, 5, "b", "c")]
    >>> kind = mlcliq.kinds.Isolated(1)
    >>> mlcliq.top_cliques(links, 1, by="duration", kind=kind, columns="start,end,u,v")[0]
    Clique(nodes=('a', 'b'), start=5, end=9)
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
        # Leaving out a member of a maximal clique gives each other member one more outside link.
        # So at most c - 1 members are left out.
        larger = replace(query, max_size=min(query.max_size + self.c - 1, ANY_SIZE))
        return larger, _IsolatedFinder(query, stream.clock, link_index, degrees, rule)


@dataclass(frozen=True)
class _IsolatedFinder(Refiner):
    link_index: LinkIndex
    degrees: Degrees
    rule: Rule

    def refined(self, cliques: Batch, tuning: Tuning) -> Iterator[Batch]:
        array, largest = scratch.array, largest_size(cliques)
        indices = array("indices", joined := largest + self.rule.c, np.int64)
        checking = Checking(
            link_index=with_answers(self.link_index, tuning),
            degrees=with_latest(self.degrees),
            rule=self.rule,
            nodes=array("part", largest, np.int32),
            group=Group(array("joined", joined, MEMBER), indices),
            decided=array("decided", joined, np.int64),
            is_member=array("zeros", len(self.degrees.first), np.uint32),
        )
        # The search decides on each member at most once for each size, and tries up to c sizes.
        depth = largest * (min(largest, self.rule.c) + 1) + 1
        parts = Subcliques(
            group=Group(array("whole", largest, MEMBER), indices),
            calls=array("calls", depth, CALL, np.empty),
            changes=Changes(
                array("tally of degrees", 1, TALLY)[0],
                *array("changes", 3 * joined, np.int64).reshape(3, -1),
            ),
        )
        return refined_by(lambda job: refine_to_isolated((job, checking, parts)), cliques, tuning)
