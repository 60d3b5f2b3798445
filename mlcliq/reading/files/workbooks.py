"""An Excel workbook's sheets as text, so that they are read as their CSV export would be."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

from ...errors import InputError, require
from .formats import AS_CSV
from .streams import Stream, damage_refused


def sheets_as_text(stream: Stream, advance: Callable[[int], None]) -> dict[str, bytes]:
    """Each sheet that is not empty, by name, with tabs between its cells and a line a row."""
    # openpyxl has no error of its own for a part that is missing or malformed.
    refusal = damage_refused(stream.name, LookupError, SyntaxError, TypeError, ValueError)
    with stream.seekable_file() as whole, refusal, warnings.catch_warnings():
        _check_parts(whole, stream.name)
        openpyxl = require("openpyxl", "excel", "reading a workbook")
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        book = openpyxl.load_workbook(whole, read_only=True, data_only=True, keep_links=False)
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs declare fewer rows than they write
            rows = []
            for cells in sheet.iter_rows():
                rows.append("\t".join(map(_text, cells)).rstrip("\t").encode(errors="replace"))
                advance(len(rows[-1]))
            if any(rows):
                tabs = max(row.count(b"\t") for row in rows)
                lines = (row + b"\t" * (tabs - row.count(b"\t")) + b"\n" for row in rows)
                sheets[sheet.title] = b"".join(lines)
    return sheets


def _check_parts(file: Any, name: str) -> None:
    with zipfile.ZipFile(file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{name} is an office document, but no .xlsx workbook: {AS_CSV}")
        for entry in archive.infolist():
            with archive.open(entry) as part:
                head = part.read(1 << 16).replace(b"\0", b"")  # in UTF-16 too
            is_xml = re.match(rb"\W{0,8}<", head) and not entry.filename.startswith("xl/media/")
            if is_xml and not re.match(rb"(?s)[^<]*(?>(<\?.*?\?>|<!--.*?-->)\s*)*+<\w", head):
                raise InputError(
                    f"{name} has a DOCTYPE, whose entities are never expanded: {AS_CSV}"
                )


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        text = re.sub(r"[\t\r\n]+", " ", value).strip().replace('"', '""')
        return "" if not text else text if cell.data_type == "e" else f'"{text}"'
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    padded = isinstance(value, int) and re.fullmatch("0+", cell.number_format or "")
    return str(value).zfill(len(cell.number_format)) if padded else str(value)
