"""What the rows read so far have fixed for later ones, such as the order of day and month.

Input that is read whole is one batch. In one pass there are many, and each must be read as if it
stood among the earlier ones.
"""

import copy
from dataclasses import dataclass, field

from .values.node_ids import NodeIds


@dataclass
class ParserState:
    """A `Tracker` copies and stores it."""

    in_batches: bool = False
    nodes: NodeIds = field(default_factory=NodeIds)
    columns: dict[str, str] = field(default_factory=dict)  # the roles, by the repr of a header
    parsers: dict[str, str] = field(default_factory=dict)  # how each role's times are spelled
    number_style: str | None = None
    date_orders: tuple[str, ...] = ()  # that the dates' shape allows
    wrong_orders: set[str] = field(default_factory=set)  # those of them that some date rules out
    events: dict[str, bool] = field(default_factory=dict)  # whether each word so far opens a link
    node_kinds: set[str] = field(default_factory=set)  # in the columns of frames
    spellings: dict[str, str] = field(default_factory=dict)  # of names with accents, by their NFC
    rows: int = 0  # so far
    top: int | None = None  # for a preview: about how many rows are wanted,
    is_cut: bool = False  # and whether there were more
    said: set[str] = field(default_factory=set)

    def is_new(self, topic: str) -> bool:
        """Whether the user has yet to be told of this. It then counts as told."""
        new = topic not in self.said
        self.said.add(topic)
        return new

    def copy(self) -> "ParserState":
        """`spellings` may be large and only grows, so the two share it."""
        fields = {
            name: copy.copy(value) for name, value in vars(self).items() if name != "spellings"
        }
        return ParserState(**fields, spellings=self.spellings)
