"""Decisions that earlier rows fix for later rows, such as the order of day and month.

An input that is read whole is a single batch. One pass reads many batches, and must parse each one
consistently with the batches before it.
"""

import copy
from dataclasses import dataclass, field

from .values.node_ids import NodeIds


@dataclass
class ParserState:
    """The state that reading carries from batch to batch. A `Tracker` copies and stores it."""

    in_batches: bool = False
    nodes: NodeIds = field(default_factory=NodeIds)
    columns: dict[str, str] = field(default_factory=dict)  # the roles, by the repr of a header
    parsers: dict[str, str] = field(default_factory=dict)  # the parser of each column of times
    number_style: str | None = None
    date_orders: tuple[str, ...] = ()  # the orders of day, month and year that the format allows
    wrong_orders: set[str] = field(default_factory=set)  # the orders that some date rules out
    events: dict[str, bool] = field(default_factory=dict)  # whether each word so far opens a link
    node_kinds: set[str] = field(default_factory=set)  # what frames have held, such as "u text"
    spellings: dict[str, str] = field(default_factory=dict)  # accented names, by their NFC form
    rows: int = 0  # the number of rows read so far
    top: int | None = None  # for a preview: roughly how many rows to read
    is_cut: bool = False  # for a preview: whether the input has more rows than were read
    said: set[str] = field(default_factory=set)  # topics already warned of or noticed

    def is_new(self, topic: str) -> bool:
        """Whether this is the first call with `topic`, so that a warning is given only once."""
        new = topic not in self.said
        self.said.add(topic)
        return new

    def copy(self) -> "ParserState":
        """Return a copy. It shares `spellings`, which may be large and only ever grows."""
        fields = {
            name: copy.copy(value) for name, value in vars(self).items() if name != "spellings"
        }
        return ParserState(**fields, spellings=self.spellings)
