"""Detect a file's format from its first bytes."""

import json
import re
from typing import Literal

from ...errors import InputError
from .decoding import decoded_top
from .streams import Stream
from .unpacking import ZIP

Format = Literal["text", "parquet", "workbook", "jsonl", "gexf"]

AS_CSV = "save it as CSV, or in Python pass pandas.read_excel(path)"
_EXPORT = "export its links as CSV"
_PAJEK = rb"(?i)(%[^\n]*\n|\*network[^\n]*\n|\s)*\*vertices\s"
_XML = rb"(?s)\s*(<\?xml.*?\?>\s*)?(<!--.*?-->\s*)*"


def _load_with(function: str) -> str:
    return f"which mlcliq does not read: in Python, pass the result of {function}"


_UNSUPPORTED = {
    rb"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it, or pipe it in with 'zstdcat'",
    rb"\x04\x22\x4d\x18|LZIP\x01|\x1f\x9d": "compressed with lz4, lzip or compress: unpack it",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive: unpack it first",
    rb"\xd0\xcf\x11\xe0": f"an old or encrypted Office document: {AS_CSV}",
    rb"%PDF-": "a PDF document, not a table",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not a table",
    rb"SQLite format 3\0|(?s:.{8})DUCK": f"a database, {_load_with('pandas.read_sql')}",
    rb"\x89HDF\r\n": f"an HDF5 file, {_load_with('pandas.read_hdf')}",
    rb"\x93NUMPY": f"a NumPy array, {_load_with('numpy.load')}",
    rb"\x80[\x02-\x05]": f"a pickle, {_load_with('pandas.read_pickle')}",
    rb"ARROW1|FEA1|\xff\xff\xff\xff": f"Arrow or Feather, {_load_with('pandas.read_feather')}",
    rb"ORC[\0-\x1f]|Obj\x01": "an ORC or Avro file: convert it to Parquet",
    rb"RD[XA][23]\n|X\n\0\0\0": f"an R data file: {_EXPORT}",
    rb"MATLAB \d": f"a MATLAB file: {_EXPORT}",
    rb"<stata_dta>": f"a Stata file, {_load_with('pandas.read_stata')}",
    rb"\$FL[23]@": f"an SPSS file, {_load_with('pandas.read_spss')}",
    rb"\xe2\x9b\xbe gt": f"a graph-tool file: {_EXPORT}",
    _XML + rb"<graphml\b": f"GraphML, {_load_with('networkx.read_graphml')}",
    rb"(?i)\s*<(!doctype|!--|html|\?xml|\w+ xmlns)": "a web page or XML, not a table",
    rb"\s*((Creator|Version|#)[^\n]*\n\s*)*graph\s*\[": f"GML, {_load_with('networkx.read_gml')}",
    _PAJEK: f"a Pajek file, {_load_with('networkx.read_pajek')}",
    rb"\s*(strict\s+)?(di)?graph\b[^\n,;\t{]*\s*\{": f"a Graphviz DOT file: {_EXPORT}",
    rb"(?i)dl\s+n\s*=|nodedef>": f"a UCINET DL or GDF file: {_EXPORT}",
    rb"(c( [^\n]*)?\r?\n)*p (edge|col|sp) \d+ \d+\s": f"a DIMACS file: {_EXPORT}",
    rb"version https://git-lfs": "a Git LFS pointer, not the data: run 'git lfs pull'",
}
RESULT_COLUMNS = (["start", "end", "size", "nodes"], ["community", "node", "start", "end"])
_RESULTS = rb'start,end,size,nodes\r?\n|community,node,start,end\r?\n|\{"start": [^\n]*"nodes": \['


def format_of(stream: Stream) -> Format:
    """Return the stream's format. Raises `InputError` for a known format that is not supported."""
    head = stream.peek(4096)
    if head.startswith((b"PAR1\x15", b"PAR1\0")):
        return "parquet"
    if head.startswith(ZIP):  # any other zip file has been unpacked
        return "workbook"
    raw, head = head, decoded_top(stream, 4096)
    if re.match(rb"\s*<", head) and re.search(rb"<(\w+:)?gexf\b", head):
        return "gexf"
    for magic, kind in _UNSUPPORTED.items():
        if re.match(magic, raw) or re.match(magic, head):
            raise InputError(f"{stream.name} is {kind}")
    if not re.match(rb'\s*(\{\s*"|\[\s*([{["]|-?[\d.]+ *,[^\]]*\]\s*(,|\n|$)))', head):
        return "text"
    if not _is_json_lines(decoded_top(stream, 1 << 20)):
        raise InputError(
            f"{stream.name} is a JSON document, not JSON Lines (one row on each line): in "
            "Python, pass the list of rows, or a graph from networkx.node_link_graph"
        )
    return "jsonl"


def _is_json_lines(top: bytes) -> bool:
    line, _, rest = top.lstrip().partition(b"\n")
    try:
        first = json.loads(line)
    except (ValueError, RecursionError):
        return False
    values = first.values() if isinstance(first, dict) else first
    return bool(rest.strip()) or not any(isinstance(value, dict | list) for value in values)


def holds_results(head: bytes) -> bool:
    """Whether a file begins like the CSV or JSON Lines results that mlcliq writes."""
    return re.match(_RESULTS, head) is not None
