"""Gephi's GEXF to a frame, with a row for each spell of each edge."""

import logging
import re
from collections.abc import Callable
from xml.parsers import expat

from ...errors import InputError
from ..frames import FrameReader
from ..objects import of_one_length
from .streams import Stream, damage_refused

log = logging.getLogger("mlcliq")

Spell = tuple[str | None, str | None]


def read_gexf(stream: Stream, reader: FrameReader, advance: Callable[[int], None]) -> None:
    edges = _Edges(stream.name)
    with damage_refused(stream.name, expat.ExpatError, LookupError, ValueError):
        while chunk := stream.read(1 << 20):
            edges.parser.Parse(chunk, False)
            advance(len(chunk))
        edges.parser.Parse(b"", True)
    if edges.timed_nodes:
        log.warning("%s: the times of its nodes are not used, only those of its edges", stream.name)
    lines, u, v, start, end = zip(*edges.rows, strict=True) if edges.rows else [()] * 5
    columns = {"u": u, "v": v}
    if any(start) or any(end):
        columns |= (
            {"t": start}
            if edges.instants
            else {"start": start, "terminus" if edges.exclusive else "end": end}
        )
    reader.typed = True
    reader.begin(stream.name, list(columns), graph=True)
    reader.add(of_one_length(columns), lambda row: f"{stream.name}, line {lines[row]}")


class _Edges:
    def __init__(self, name: str) -> None:
        self.name = name
        self.rows: list[tuple[int, str | None, str | None, str | None, str | None]] = []
        self.timed_nodes = self.exclusive = False
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._open, self._close
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._path: list[str] = []
        self._edge: dict[str, str] = {}
        self._whole: list[Spell] = []  # the times of the graph, if it is one slice of a series
        self._spells: list[Spell] = []

    @property
    def instants(self) -> bool:
        return all(start and start == end for *_, start, end in self.rows)

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(f"{self.name} has a DOCTYPE, whose entities are never expanded: remove it")

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        owner = self._path[-2] if tag in ("spell", "slice") and len(self._path) > 1 else tag
        self._path.append(tag)
        if tag == "edge":
            self._edge, self._spells = attributes, []
        elif owner == "edge":
            self._spells += self._times(attributes) or [(None, None)]
        elif owner == "node":
            self.timed_nodes |= bool(self._times(attributes))
        elif tag == "graph" and attributes.get("mode") == "slice":
            self._whole = self._times(attributes)

    def _close(self, _: str) -> None:
        if self._path.pop() == "edge":
            edge, line = self._edge, self.parser.CurrentLineNumber
            spells = self._spells or self._times(edge) or self._whole or [(None, None)]
            self.rows += [(line, edge.get("source"), edge.get("target"), *s) for s in spells]

    def _times(self, attributes: dict[str, str]) -> list[Spell]:
        self.exclusive |= "endopen" in attributes
        start, end = (
            attributes.get(key) or attributes.get(f"{key}open") for key in ("start", "end")
        )
        listed = attributes.get("timestamps", "") + "," + attributes.get("timestamp", "")
        spells = [(time, time) for time in re.findall(r"[^][<>,;\s][^][<>,;]*", listed)]
        spells += re.findall(
            r"[\[(]\s*([^,]+?)\s*,\s*([^])]+?)\s*[])]", attributes.get("intervals", "")
        )
        spells += [(start, end)] if start or end else []
        return [(_finite(start), _finite(end)) for start, end in spells]


def _finite(time: str | None) -> str | None:
    return None if time is None or re.fullmatch(r"(?i)[-+]?inf(inity)?", time) else time
