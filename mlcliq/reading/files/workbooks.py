"""Convert an Excel workbook's sheets to text, so that they are read as their CSV export is."""

import datetime
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ...errors import InputError, require
from ..parser_state import ParserState
from .formats import AS_CSV
from .streams import Stream, damage_refused

Cell = tuple[int, int]
"""A row and a column, each counted from 1."""

# Strict Open XML differs from the usual form in its namespaces, which openpyxl does not know.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_USUAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([^"']+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")


class Sheet(NamedTuple):
    text: bytes  # with tabs between its cells, and a line for each row
    is_hidden: bool
    false_blanks: dict[Cell, str]  # cells that are blank in `text` only, each with the cause


def read_sheets(
    stream: Stream, advance: Callable[[int], None], named: str | None, parser_state: ParserState
) -> dict[str, Sheet]:
    """Return the sheets that are not empty, by title; or only the sheet called `named`."""
    # openpyxl raises built-in exceptions for an XML file that is missing or malformed.
    refusal = damage_refused(stream.name, LookupError, SyntaxError, TypeError, ValueError)
    with stream.seekable_file() as whole, refusal, warnings.catch_warnings():
        _check_parts(whole, stream.name)
        openpyxl = require("openpyxl", "excel", "reading a workbook")
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        usual = _in_usual_form(whole)
        book = openpyxl.load_workbook(usual, read_only=True, data_only=True, keep_links=False)
        if not book.worksheets:
            raise InputError(f"{stream.name} has no sheet that can be read: {AS_CSV}")
        chosen = [sheet for sheet in book.worksheets if named in (None, sheet.title)]
        chosen = chosen or [
            s for s in book.worksheets if s.title.casefold() == str(named).casefold()
        ]
        if not chosen:
            titles = ", ".join(repr(sheet.title) for sheet in book.worksheets)
            raise InputError(f"{stream.name} has no sheet {named!r}: its sheets are {titles}")
        with zipfile.ZipFile(usual) as archive:
            parts = _sheet_parts(archive)
            sheets = {
                sheet.title: _sheet(
                    sheet, archive.read(parts[sheet.title]), book.epoch, advance, parser_state
                )
                for sheet in chosen
            }
    return {title: sheet for title, sheet in sheets.items() if sheet.text}


def refuse_false_blanks(sheet: Sheet, name: str, top: int, fields: set[int]) -> None:
    """Raise if a cell that is read is blank only because it is merged or has no stored value.

    The cells that are read are those in `fields`, below the `top` lines. Without this check, a
    blank end would be taken for an open link.
    """
    from openpyxl.utils import get_column_letter

    used = (cell for cell in sheet.false_blanks if cell[0] > top and cell[1] - 1 in fields)
    if cell := min(used, default=None):
        location = f"{name}, cell {get_column_letter(cell[1])}{cell[0]}"
        raise InputError(f"{location}: {sheet.false_blanks[cell]}")


def _in_usual_form(file: Any) -> Any:
    """Return the workbook, or a copy with the usual namespaces if it is in Strict Open XML."""
    with zipfile.ZipFile(file) as archive:
        if not _STRICT.search(archive.read("xl/workbook.xml")):
            return file
        with zipfile.ZipFile(usual := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, True, 1) as copy:
            for name in archive.namelist():
                copy.writestr(name, _STRICT.sub(_USUAL, archive.read(name)))
    return usual


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the name of each sheet's XML file in the archive, by the sheet's title."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {one.attrib["Id"]: posixpath.join("/xl", one.attrib["Target"]) for one in relations}
    return {
        sheet.attrib["name"]: posixpath.normpath(targets.get(value, ""))[1:]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _sheet(
    sheet: Any, xml: bytes, epoch: Any, advance: Callable[[int], None], parser_state: ParserState
) -> Sheet:
    """Convert one sheet. A value that is merged over several rows is repeated in each of them."""
    from openpyxl.utils import range_boundaries

    sheet.reset_dimensions()  # some programs declare fewer rows than they write
    rows: list[str] = []
    for cells in sheet.iter_rows():
        if parser_state.top and len(rows) > parser_state.top // 10:  # cells are slow to read
            parser_state.is_cut, xml = True, b""
            break
        rows.append("\t".join(_text(cell, epoch) for cell in cells).rstrip("\t"))
        advance(len(rows[-1]))
    false_blanks = _formulas_without_value(xml)
    for area in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(area.decode())
        value = "".join("".join(rows[top - 1 : top]).split("\t")[left - 1 : left])
        for row in range(top, min(bottom, len(rows)) + 1) if value else ():
            if rows[row - 1]:
                cells = (rows[row - 1] + "\t" * left).split("\t")
                rows[row - 1] = "\t".join([*cells[: left - 1], value, *cells[left:]]).rstrip("\t")
                cause = "it is merged with the cell to its left: unmerge them, and fill in each"
                false_blanks |= {(row, c): cause for c in range(left + 1, min(right, 10_000) + 1)}
    tabs = max((row.count("\t") for row in rows), default=0)
    lines = (row + "\t" * (tabs - row.count("\t")) + "\n" for row in (rows if any(rows) else ()))
    return Sheet(
        "".join(lines).encode(errors="replace"), sheet.sheet_state != "visible", false_blanks
    )


def _formulas_without_value(xml: bytes) -> dict[Cell, str]:
    """Return the cells whose formula has no stored value, each with its error message. Programs
    other than spreadsheets write formulas without evaluating them."""
    from openpyxl.utils import coordinate_to_tuple

    cause = "its formula has no stored value: open the workbook in a spreadsheet and save it"
    found, row, column = {}, 1, 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)) if _FORMULA.search(xml) else ():
        if (tag := element.tag.rpartition("}")[2]) == "c":
            reference = element.get("r")
            row, column = coordinate_to_tuple(reference) if reference else (row, column + 1)
            value = element.findtext("{*}v")
            is_stored = value or (value == "" and element.get("t") == "str")
            if element.find("{*}f") is not None and not is_stored:
                found[row, column] = cause
        elif tag == "row":
            row, column = int(element.get("r") or row) + 1, 0
            element.clear()
    return found


def _check_parts(file: Any, name: str) -> None:
    """Refuse an office document that is not an .xlsx workbook, or whose XML has a DOCTYPE."""
    with zipfile.ZipFile(file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{name} is an office document, but not an .xlsx workbook: {AS_CSV}")
        for entry in archive.infolist():
            with archive.open(entry) as part:
                head = part.read(1 << 16).replace(b"\0", b"")  # in UTF-16 too
            is_xml = re.match(rb"\W{0,8}<", head) and not entry.filename.startswith("xl/media/")
            if is_xml and not re.match(rb"(?s)[^<]*(?>(<\?.*?\?>|<!--.*?-->)\s*)*+<\w", head):
                raise InputError(
                    f"{name} has a DOCTYPE, and mlcliq never expands XML entities: {AS_CSV}"
                )


def _text(cell: Any, epoch: datetime.datetime) -> str:
    """Return a cell's value as a field of tab-separated text."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        text = re.sub(r"[\t\r\n]+", " ", value).strip().replace('"', '""')
        return "" if not text else text if cell.data_type == "e" else f'"{text}"'
    if isinstance(value, datetime.datetime) and _is_past_midnight(value, cell.number_format, epoch):
        from openpyxl.utils.datetime import to_excel

        value = datetime.timedelta(milliseconds=round(to_excel(value, epoch) * 86_400_000))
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


def _is_past_midnight(value: datetime.datetime, shown: str, epoch: datetime.datetime) -> bool:
    """Whether this is a time such as 24:30, which openpyxl makes a date just after the epoch."""
    return (value - epoch).days < 366 and not re.search(
        r"(?i)[dy]", re.sub(r'\[.*?]|".*?"', "", shown)
    )
