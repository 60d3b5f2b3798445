"""Read Gephi's GEXF into a frame, with a row for each spell (time interval) of each edge."""

import datetime
import math
import re
from collections.abc import Callable
from xml.parsers import expat

from ...errors import InputError
from ...system.notices import doubt
from ..frames import FrameReader
from ..objects import of_one_length
from ..options import zone_of
from .decoding import decoded_reads, wide_encoding
from .streams import Stream, damage_refused

Spell = tuple[str | None, str | None]


def read_gexf(stream: Stream, reader: FrameReader, advance: Callable[[int], None]) -> None:
    encoding = wide_encoding(stream)
    edges = _Edges(stream.name, "utf-8" if encoding or stream.decoded else None)
    with damage_refused(stream.name, expat.ExpatError, LookupError, ValueError):
        for chunk in decoded_reads(stream, encoding):
            edges.parser.Parse(chunk, False)
            advance(len(chunk))
            if len(edges.rows) > (reader.parser_state.top or math.inf):
                reader.parser_state.is_cut = True
                break
        else:
            edges.parser.Parse(b"", True)
    if edges.timed_nodes:
        doubt(f"{stream.name}: the times of its nodes are not used, only those of its edges")
    lines, u, v, start, end = zip(*edges.rows, strict=True) if edges.rows else [()] * 5
    columns = {"u": u, "v": v}
    if any(start) or any(end):
        columns |= {"t": start} if edges.all_contacts else {"start": start, "end": end}
    if reader.begun and edges.zone != reader.zone:
        raise InputError(f"{stream.name} has a different timezone from the files before it")
    reader.typed, reader.zone = True, edges.zone
    if edges.open_sides:
        reader.open_bounds = (
            f"{stream.name} has intervals without their {' or '.join(edges.open_sides)}"
        )
    reader.begin(stream.name, list(columns), graph=True)
    reader.add(of_one_length(columns), lambda row: f"{stream.name}, line {lines[row]}")


class _Edges:
    """An XML parser that collects a row (line, source, target, start, end) for each spell."""

    def __init__(self, name: str, encoding: str | None) -> None:
        """An `encoding` overrides the one that the file declares."""
        self.name = name
        self.rows: list[tuple[int, str | None, str | None, str | None, str | None]] = []
        self.timed_nodes = False
        self.open_sides: dict[str, None] = {}  # "start" or "end", if an interval excludes it
        self.zone: datetime.tzinfo | None = None
        self.parser = expat.ParserCreate(encoding, namespace_separator=" ")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._open, self._close
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._open_tags: list[str] = []
        self._edge: dict[str, str] = {}
        self._graph_spells: list[Spell] = []
        self._spells: list[Spell] = []
        self._attribute_spells: list[Spell] = []  # the times of the edge's attribute values

    @property
    def all_contacts(self) -> bool:
        """Whether every spell is a single time, so that the rows are contacts."""
        return all(start and start == end for *_, start, end in self.rows)

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(
            f"{self.name} has a DOCTYPE, and mlcliq never expands XML entities: remove it"
        )

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        is_part = tag in ("spell", "slice", "attvalue") and len(self._open_tags) > 1
        element = self._open_tags[-2] if is_part else tag
        self._open_tags.append(tag)
        if tag == "edge":
            self._edge, self._spells, self._attribute_spells = attributes, [], []
        elif tag == "attvalue":
            self._attribute_spells += self._times(attributes) if element == "edge" else []
        elif element == "edge":
            self._spells += self._times(attributes) or [(None, None)]
        elif element == "node":
            self.timed_nodes |= bool(self._times(attributes))
        elif tag == "graph":
            self._graph_spells = self._times(attributes)
            if zone := attributes.get("timezone"):
                self.zone = zone_of(zone, f"{self.name}: its timezone")

    def _close(self, _: str) -> None:
        """At the end of an edge, add its rows. The times come from the first of these that has any:
        its spells, the edge element, its attribute values, the graph."""
        if self._open_tags.pop() == "edge":
            edge, line = self._edge, self.parser.CurrentLineNumber
            spells = (
                self._spells or self._times(edge) or self._attribute_spells or self._graph_spells
            )
            first, last = self._graph_spells[0] if len(self._graph_spells) == 1 else (None, None)
            self.rows += [
                (line, edge.get("source"), edge.get("target"), start or first, end or last)
                for start, end in spells or [(None, None)]
            ]

    def _times(self, attributes: dict[str, str]) -> list[Spell]:
        """Return the spells in an element's XML attributes, and record any exclusive bound."""
        intervals = attributes.get("intervals", "")
        for side, bracket in (("start", "("), ("end", ")")):
            if attributes.get(f"{side}open", "false") != "false" or bracket in intervals:
                self.open_sides[side] = None
        start, end = (
            attributes.get(key) or attributes.get(f"{key}open") for key in ("start", "end")
        )
        listed = attributes.get("timestamps", "") + "," + attributes.get("timestamp", "")
        spells = [(time, time) for time in re.findall(r"[^][<>,;\s][^][<>,;]*", listed)]
        spells += re.findall(r"[\[(]\s*([^,]+?)\s*,\s*([^])]+?)\s*[])]", intervals)
        spells += [(start, end)] if start or end else []
        return [(_finite(start), _finite(end)) for start, end in spells]


def _finite(time: str | None) -> str | None:
    return None if time is None or re.fullmatch(r"(?i)[-+]?inf(inity)?", time) else time
