"""A cache of the node id of each name that a reader has seen in one pass."""

from typing import Any

import numpy as np

from .node_ids import NodeIds
from .nodes import missing_masks


class KnownNames:
    """Maps each code in a reader's table of names to a node id, so a name is decoded only once.

    `ids` and the two masks in `missing_masks` (empty names, and markers of a missing node) are
    indexed by that code.
    """

    def __init__(self, nodes: NodeIds, markers: list[Any] | None, as_text: bool) -> None:
        self._nodes, self._markers, self._as_text = nodes, markers, as_text
        self.ids = np.empty(0, np.int64)
        self.missing_masks = np.empty(0, bool), np.empty(0, bool)

    def learn(self, names: list[str]) -> None:
        """Give ids to the names that the table has gained since the last call."""
        if len(labels := np.fromiter(names, object, len(names))):
            self.ids = np.append(self.ids, self._nodes.ids(labels, self._as_text))
            empty, marked = map(np.append, self.missing_masks, missing_masks(labels, self._markers))
            self.missing_masks = empty, marked
