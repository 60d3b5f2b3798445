"""Writing files for other tools: the Hypergraph Interchange Format (HIF) and GEXF.

Both formats list all cliques first and their members afterwards. The members are buffered in a
temporary file, so that each batch can be written as it arrives.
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
from .output_files import Sink, errors_naming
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
    """Gives each node a unique id, even if two nodes have the same text, as 7 and "7" do."""

    def __init__(self, spell: Callable[[Any, str], str]) -> None:
        """`spell(node, suffix)` formats an id. The suffix is apostrophes that make it unique."""
        self._spell, self._known = spell, dict[Any, str]()
        self._taken: set[str] = set()

    def of(self, nodes: list[Any]) -> tuple[list[str], list[int]]:
        """Return the id of each node, and the indices of the nodes that were not seen before."""
        new = [index for index, node in enumerate(nodes) if node not in self._known]
        for node in map(nodes.__getitem__, new):
            suffix = ""
            while (spelled := self._spell(node, suffix)) in self._taken:
                suffix += "'"
            self._known[node] = spelled
            self._taken.add(spelled)
        return list(map(self._known.__getitem__, nodes)), new


class _Export:
    """Writes a line per clique to `file`, and a line per member to `members_file`."""

    def __init__(self, file: Any, members_file: Any, spell: Callable[[Any, str], str]) -> None:
        self._file, self._members_file = file, members_file
        self._ids, self._buffer = _Ids(spell), Buffer()
        self._cliques = self._members = 0

    def add(self, batch: CliqueArrays, clique_line: str, member_line: str) -> list[tuple[Any, str]]:
        """Write a batch, and return the nodes that were not seen before, each with its id.

        `clique_line` and `member_line` are templates with `$fields`.
        """
        used = np.zeros(len(batch.labels), bool)
        used[batch.members] = True
        nodes = node_list(batch.labels[used])
        ids, new = self._ids.of(nodes)
        words, word = words_of(ids), np.cumsum(used) - 1
        for piece in pieces([batch], PIECE):
            rows = np.arange(len(piece))
            self._write(self._file, clique_line, piece, words, rows, size=piece.sizes)
            member = self._members + np.arange(len(piece.members))
            rows, node = np.repeat(rows, piece.sizes), word[piece.sorted_members()]
            self._write(
                self._members_file, member_line, piece, words, rows, member=member, node=node
            )
            self._cliques, self._members = self._cliques + len(piece), self._members + len(member)
        return [(nodes[index], ids[index]) for index in new]

    def _write(
        self, file: Any, line: str, piece: CliqueArrays, words: Words, rows: Any, **more: np.ndarray
    ) -> None:
        """Write the template `line` once for each of `rows`, the indices of cliques in `piece`."""
        columns = {"clique": self._cliques + rows, "start": 2 * rows, "end": 2 * rows + 1, **more}
        parts = re.split(r"\$(\w+)", line)
        marks, fields = words_of(parts[::2]), parts[1::2]
        table = np.column_stack([columns[field] for field in fields]).astype(np.int64, copy=False)
        kinds = np.array([_KINDS.get(field, records.NUMBER) for field in fields], np.int64)
        arguments = table, kinds, times_of(piece), words, marks
        self._buffer.format_to(file, records.format_records, len(rows), *arguments)


class _JsonList:
    """Writes the items of a JSON list. Each item starts with a comma, and the first is dropped."""

    def __init__(self, file: Any) -> None:
        self._file, self._skip = file, 1

    def write(self, data: Any) -> None:
        self._file.write(data[self._skip :])
        self._skip = 0


def write_export(
    batches: Iterable[CliqueArrays], file: Sink, format: str, folder: str | None
) -> None:
    """Write HIF or GEXF. The temporary file goes in `folder`, or else in the system's default."""
    batches = iter(batches)
    first = next(batches)
    with (
        nullcontext()
        if folder
        else errors_naming(f"the output or its temporary file in {tempfile.gettempdir()}"),
        tempfile.TemporaryFile(dir=folder) as members_file,
    ):
        write = _write_hif if format == "hif" else _write_gexf
        closing = write(first, chain([first], batches), file, members_file)
        members_file.seek(0)
        shutil.copyfileobj(members_file, file, BUFFER)
        file.write(closing)


def _write_hif(
    template: CliqueArrays, batches: Iterable[CliqueArrays], file: Sink, members_file: Any
) -> bytes:
    """Write the header and the cliques, and return the text that must follow the members."""
    about = json.dumps({"mlcliq": {"version": VERSION, "half_open": bool(template.half_open)}})
    file.write(f'{{"network-type": "undirected", "metadata": {about}, "edges": ['.encode())
    start, end = ("$start", "$end") if template.clock.numeric else ('"$start"', '"$end"')
    edge = f',\n{{"edge": $clique, "attrs": {{"start": {start}, "end": {end}}}}}'
    export = _Export(_JsonList(file), _JsonList(members_file), _hif_id)
    for batch in batches:
        export.add(batch, edge, ',\n{"edge": $clique, "node": $node}')
    file.write(b'\n], "incidences": [')
    return b"\n]}\n"


def _hif_id(node: Any, suffix: str) -> str:
    """Format a node as a JSON integer or string, the only types of id that HIF allows."""
    spelled = as_json(node)
    return spelled if spelled.lstrip("-").isdigit() else as_json(f"{node}{suffix}")


def _write_gexf(
    template: CliqueArrays, batches: Iterable[CliqueArrays], file: Sink, members_file: Any
) -> bytes:
    """Write the header, cliques and nodes, and return the text that must follow the members."""
    ends = "exclusive" if template.half_open else "inclusive"
    about = f"Cliques and their members, with {ends} ends. Layout version {VERSION}."
    # networkx fails on "dateTime", and Gephi reads the time of day under "date" as well.
    times = {"integer": "integer", "datetime": "date"}.get(template.clock.kind, "double")
    file.write(_GEXF_OPENING.format(about=about, times=times).encode())
    export = _Export(file, members_file, _gexf_id)
    for batch in batches:
        if times == "integer" and batch.clock.kind != "integer":
            raise InputError(
                "later times have fractions, but the GEXF header already declares integer times: "
                "leave out --streaming"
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
    """Quote an XML attribute. A character that XML forbids is written as its Python escape."""
    return quoteattr(_NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], text))
