"""Files for other tools: the Hypergraph Interchange Format, and GEXF.

Both list the cliques first and their members afterwards. The second list waits in a temporary file,
so that batches can be written as they come.
"""

import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from ..errors import InputError
from ..kernels.text import records
from ..kernels.text.formatting import Words
from ..results.arrays import CliqueArrays, pieces
from .node_spelling import as_json, node_list
from .output_files import Sink, naming
from .spelling import BUFFER, PIECE, Buffer, times_of, words_of

VERSION = 1

_KINDS = {"start": records.TIME, "end": records.TIME, "node": records.WORD}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CLIQUE_ID = re.compile(r"clique \d+")
_GEXF_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<meta><creator>mlcliq</creator><description>{about}</description></meta>
<graph mode="dynamic" defaultedgetype="undirected" timeformat="{times}">
<attributes class="node" mode="static">
<attribute id="0" title="kind" type="string"/><attribute id="1" title="members" type="integer"/>
</attributes>
<nodes>
"""
_GEXF_NODE = '<node id={} label={}><attvalues><attvalue for="0" value="node"/></attvalues></node>\n'
_GEXF_CLIQUE = (
    '<node id="clique $clique" label="clique $clique" start="$start" end="$end"><attvalues>'
    '<attvalue for="0" value="clique"/><attvalue for="1" value="$size"/></attvalues></node>\n'
)
_GEXF_MEMBER = (
    '<edge id="$member" source="clique $clique" target=$node start="$start" end="$end"/>\n'
)


class _Ids:
    """Gives each node an id of its own, also where two are spelled alike, as 7 and "7" are."""

    def __init__(self, spell: Callable[[Any, str], str]) -> None:
        """`spell` takes a node and a suffix."""
        self._spell, self._known = spell, dict[Any, str]()
        self._taken: set[str] = set()

    def of(self, nodes: list[Any]) -> tuple[list[str], list[int]]:
        """The ids, and the places of the nodes that had none yet."""
        new = [place for place, node in enumerate(nodes) if node not in self._known]
        for node in map(nodes.__getitem__, new):
            suffix = ""
            while (spelled := self._spell(node, suffix)) in self._taken:
                suffix += "'"
            self._known[node] = spelled
            self._taken.add(spelled)
        return list(map(self._known.__getitem__, nodes)), new


class _Export:
    """Writes a line for each clique to the file, and one for each member to a file that waits."""

    def __init__(self, file: Any, waiting: Any, spell: Callable[[Any, str], str]) -> None:
        self._file, self._waiting, self._ids, self._buffer = file, waiting, _Ids(spell), Buffer()
        self._cliques = self._members = 0

    def add(self, batch: CliqueArrays, clique_line: str, member_line: str) -> list[tuple[Any, str]]:
        """The lines are templates with `$fields`. Returns the new nodes, with their ids."""
        used = np.zeros(len(batch.labels), bool)
        used[batch.members] = True
        nodes = node_list(batch.labels[used])
        ids, new = self._ids.of(nodes)
        words, word = words_of(ids), np.cumsum(used) - 1
        for piece in pieces([batch], PIECE):
            own = np.arange(len(piece))
            self._write(self._file, clique_line, piece, words, own, size=piece.sizes)
            member = self._members + np.arange(len(piece.members))
            own, node = np.repeat(own, piece.sizes), word[piece.sorted_members()]
            self._write(self._waiting, member_line, piece, words, own, member=member, node=node)
            self._cliques, self._members = self._cliques + len(piece), self._members + len(member)
        return [(nodes[place], ids[place]) for place in new]

    def _write(
        self, file: Any, line: str, piece: CliqueArrays, words: Words, own: Any, **more: np.ndarray
    ) -> None:
        """A line for each of `own`, the places of cliques in the piece."""
        columns = {"clique": self._cliques + own, "start": 2 * own, "end": 2 * own + 1, **more}
        parts = re.split(r"\$(\w+)", line)
        marks, fields = words_of(parts[::2]), parts[1::2]
        table = np.column_stack([columns[field] for field in fields]).astype(np.int64, copy=False)
        kinds = np.array([_KINDS.get(field, records.NUMBER) for field in fields], np.int64)
        arguments = table, kinds, times_of(piece), words, marks
        self._buffer.pour(file, records.format_records, len(own), *arguments)


class _List:
    """A JSON list, to which each item is written with a comma before it."""

    def __init__(self, file: Any) -> None:
        self._file, self._skip = file, 1

    def write(self, data: Any) -> None:
        self._file.write(data[self._skip :])
        self._skip = 0


def write_export(
    batches: Iterable[CliqueArrays], file: Sink, format: str, folder: str | None
) -> None:
    """The members wait in `folder`, or else where the system keeps temporary files."""
    batches = iter(batches)
    first = next(batches)
    with (
        nullcontext()
        if folder
        else naming(f"the output or its temporary part in {tempfile.gettempdir()}"),
        tempfile.TemporaryFile(dir=folder) as waiting,
    ):
        write = _write_hif if format == "hif" else _write_gexf
        closing = write(first, chain([first], batches), file, waiting)
        waiting.seek(0)
        shutil.copyfileobj(waiting, file, BUFFER)
        file.write(closing)


def _write_hif(
    template: CliqueArrays, batches: Iterable[CliqueArrays], file: Sink, waiting: Any
) -> bytes:
    about = json.dumps({"mlcliq": {"version": VERSION, "half_open": bool(template.half_open)}})
    file.write(f'{{"network-type": "undirected", "metadata": {about}, "edges": ['.encode())
    start, end = ("$start", "$end") if template.clock.numeric else ('"$start"', '"$end"')
    edge = f',\n{{"edge": $clique, "attrs": {{"start": {start}, "end": {end}}}}}'
    export = _Export(_List(file), _List(waiting), _hif_id)
    for batch in batches:
        export.add(batch, edge, ',\n{"edge": $clique, "node": $node}')
    file.write(b'\n], "incidences": [')
    return b"\n]}\n"


def _hif_id(node: Any, suffix: str) -> str:
    """The format's ids are integers or strings."""
    spelled = as_json(node)
    return spelled if spelled.lstrip("-").isdigit() else as_json(f"{node}{suffix}")


def _write_gexf(
    template: CliqueArrays, batches: Iterable[CliqueArrays], file: Sink, waiting: Any
) -> bytes:
    ends = "exclusive" if template.half_open else "inclusive"
    about = f"Cliques and their members, with {ends} ends. Layout version {VERSION}."
    # networkx fails on "dateTime", and Gephi reads the time of day under "date" as well.
    times = {"integer": "integer", "datetime": "date"}.get(template.clock.kind, "double")
    file.write(_GEXF_OPENING.format(about=about, times=times).encode())
    export = _Export(file, waiting, _gexf_id)
    for batch in batches:
        if times == "integer" and batch.clock.kind != "integer":
            raise InputError(
                "the times get fractions, and GEXF has declared them whole: leave out --streaming"
            )
        if batch.clock.kind == "timedelta":  # as seconds
            batch = replace(batch, clock=replace(batch.clock, kind="decimal"))
        new = export.add(batch, _GEXF_CLIQUE, _GEXF_MEMBER)
        file.write("".join(_GEXF_NODE.format(id, _attribute(str(n))) for n, id in new).encode())
    file.write(b"</nodes>\n<edges>\n")
    return b"</edges>\n</graph>\n</gexf>\n"


def _gexf_id(node: Any, suffix: str) -> str:
    text = str(node)
    return _attribute(f"{text}'{suffix}" if _CLIQUE_ID.fullmatch(text) else text + suffix)


def _attribute(text: str) -> str:
    """In quotes. What XML cannot hold is spelled as Python would."""
    return quoteattr(_NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], text))
