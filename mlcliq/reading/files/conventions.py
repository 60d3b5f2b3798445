"""Files whose first line declares what their values cannot show: KONECT and MatrixMarket."""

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
    """The first chunk, in which MatrixMarket's line of sizes has become a comment."""
    if not (banner := re.match(_MATRIX, chunk)):
        return chunk
    if banner[1].lower() != b"coordinate":
        raise InputError(f"{name} is a dense MatrixMarket array: save it in coordinate form")
    sizes = re.compile(rb"[ \t]*(\d+)[ \t]+(\d+)[ \t]+\d+\s*\n").match(chunk, banner.end())
    if sizes and sizes[1] != sizes[2] and not wanted:
        raise InputError(
            f"{name} is a MatrixMarket matrix that is not square, so its rows and columns are no "
            f"one set of nodes: give {option('columns', 'node,place,_')} to link the rows that "
            "share a column"
        )
    return chunk[: banner.end()] + b"%" + chunk[banner.end() :] if sizes else chunk


def declared_roles(table: Table, remarks: list[str], wanted: Wanted) -> Wanted | None:
    first, width = "".join(remarks[:1]), len(table.by_field)
    konect = re.fullmatch(_KONECT, first)
    if konect and konect[1] == "bip" and "place" not in wanted.roles:
        cause = f"{table.name} is bipartite, so one number may stand for a node on each side"
        if not wanted:
            raise InputError(
                f"{cause}: give {option('columns')}, with node,place for the two sides to link the "
                "nodes that share a place, or with u,v to take them as one set"
            )
        doubt(f"{cause}; they are taken as one node")
    if wanted or table.header or not width or table.columns[-1].kind != "number":
        return None
    timed = width > 2 and table.columns[-1].values[0] >= 3e8  # as Unix times are
    if re.match("(?i)%%?MatrixMarket", first) and width <= 3 and not timed:
        doubt(f"{table.name} is a MatrixMarket graph, read as if with {option('columns', 'u,v,_')}")
        return Wanted(("u", "v", "_"))
    if konect and width == 3 and not timed:
        raise InputError(
            f"{table.name} has KONECT's layout, where the third column is a weight, and no time "
            f"after it: give {option('columns', 'u,v,t')} if that column is the time, or "
            f"{option('columns', 'u,v,_')} for a graph with no times"
        )
    if not konect or width != 4:
        return None
    roles = ("u", "v", "event" if konect[2] == "dynamic" else "_", "t")
    log.info("%s has KONECT's layout: read its columns as %s", table.name, ",".join(roles))
    return Wanted(roles)


def warn_if_short(name: str, remarks: list[str], rows: int) -> None:
    """Both formats may go on to declare how many rows there are."""
    declared = None
    if len(remarks) > 1 and re.fullmatch(_KONECT, remarks[0]):
        declared = re.fullmatch(r"% *(\d{1,18}) +\d+ +\d+", remarks[1])
    elif len(remarks) > 1 and re.match("(?i)%%?MatrixMarket", remarks[0]):
        declared = re.fullmatch(r"%\s*\d+\s+\d+\s+(\d{1,18})", remarks[-1])
    if declared and rows < int(declared[1]):
        counts = f"{int(declared[1]):,} rows, and has {rows:,}"
        doubt(f"{name} declares {counts}: it may be cut off")
