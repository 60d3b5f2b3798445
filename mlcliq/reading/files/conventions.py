"""KONECT and MatrixMarket files, whose first line declares facts that the values cannot show."""

import logging
import re

from ...errors import InputError
from ...system.notices import doubt, option
from ..roles.table import Table
from ..roles.wanted import Wanted

log = logging.getLogger("mlcliq")

_KONECT = r"% *(sym|asym|bip) +(\w+)\s*"
_MATRIX = rb"(?i)%%?MatrixMarket +matrix +(\w+)[^\n]*\n(?:%[^\n]*\n|\s*\n)*+"


def without_size_line(chunk: bytes, name: str, wanted: Wanted) -> bytes:
    """Return the first chunk with MatrixMarket's size line, if any, turned into a comment.

    Refuses a dense matrix, and a matrix that is not square unless `columns` is given.
    """
    if not (banner := re.match(_MATRIX, chunk)):
        return chunk
    if banner[1].lower() != b"coordinate":
        raise InputError(f"{name} is a dense MatrixMarket array: save it in coordinate form")
    sizes = re.compile(rb"[ \t]*(\d+)[ \t]+(\d+)[ \t]+\d+\s*\n").match(chunk, banner.end())
    if sizes and sizes[1] != sizes[2] and not wanted:
        raise InputError(
            f"{name} is a MatrixMarket matrix that is not square, so its rows and columns are not "
            f"the same set of nodes: give {option('columns', 'node,place,_')} to link the rows "
            "that share a column"
        )
    return chunk[: banner.end()] + b"%" + chunk[banner.end() :] if sizes else chunk


def declared_roles(table: Table, comment_lines: list[str], wanted: Wanted) -> Wanted | None:
    """Return the roles that a KONECT or MatrixMarket first line implies, or None."""
    first, width = "".join(comment_lines[:1]), len(table.by_field)
    konect = re.fullmatch(_KONECT, first)
    if konect and konect[1] == "bip" and "place" not in wanted.roles:
        cause = f"{table.name} is bipartite, so its two sides may use the same number for two nodes"
        if not wanted:
            raise InputError(
                f"{cause}: give {option('columns')}, with the roles node,place for the two sides "
                "to link the nodes that share a place, or with u,v to read both sides as one set "
                "of nodes"
            )
        doubt(f"{cause}; such nodes are read as one node")
    if wanted or table.header or not width or table.columns[-1].kind != "number":
        return None
    timed = width > 2 and table.columns[-1].values[0] >= 3e8  # large enough for a Unix time
    if re.match("(?i)%%?MatrixMarket", first) and width <= 3 and not timed:
        doubt(f"{table.name} is a MatrixMarket graph, read as if with {option('columns', 'u,v,_')}")
        return Wanted(("u", "v", "_"))
    if konect and width == 3 and not timed:
        raise InputError(
            f"{table.name} has KONECT's layout, in which the third column is a weight, and it has "
            f"no time column: give {option('columns', 'u,v,t')} if the third is the time, or "
            f"{option('columns', 'u,v,_')} for a graph with no times"
        )
    if not konect or width != 4:
        return None
    roles = ("u", "v", "event" if konect[2] == "dynamic" else "_", "t")
    log.info("%s has KONECT's layout, so its columns are read as %s", table.name, ",".join(roles))
    return Wanted(roles)


def warn_if_short(name: str, comment_lines: list[str], rows: int) -> None:
    """Warn if the file has fewer rows than its KONECT or MatrixMarket comments declare."""
    declared = None
    if len(comment_lines) > 1 and re.fullmatch(_KONECT, comment_lines[0]):
        declared = re.fullmatch(r"% *(\d{1,18}) +\d+ +\d+", comment_lines[1])
    elif len(comment_lines) > 1 and re.match("(?i)%%?MatrixMarket", comment_lines[0]):
        declared = re.fullmatch(r"%\s*\d+\s+\d+\s+(\d{1,18})", comment_lines[-1])
    if declared and rows < int(declared[1]):
        counts = f"{int(declared[1]):,} rows, but has {rows:,}"
        doubt(f"{name} declares {counts}: it may be cut off")
