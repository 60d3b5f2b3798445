"""Detect node labels that are really lists. This needs all rows: a sample may hold no list."""

import re
from collections.abc import Container, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..parser_state import ParserState
from ..roles.plan import Plan, shown
from ..roles.wanted import LIST, TEXT
from ..rows import Rows
from ..shapes.lists import MARKS, pieces


def list_option(plan: Plan, key: str) -> str:
    """Return the `columns` option that reads the side `key`, u or v, as lists."""
    return plan.option(dict.fromkeys(plan.roles[plan.sides["uv".index(key)]], LIST))


def check_names(plan: Plan, rows: Rows, parser_state: ParserState) -> None:
    """Refuse, or warn of, a label that splits into other nodes' labels and so looks like a list.

    When the input is read in batches, each label is checked only once.
    """
    if plan.textual or plan.table.graph or "lists" in parser_state.said:
        return
    nodes = parser_state.nodes
    names: Any = nodes.others[nodes.checked :] if parser_state.in_batches else rows.labels
    nodes.checked = len(nodes.others)
    if not (suspects := _with_separators(names)):
        return
    known = nodes if parser_state.in_batches else set(names.tolist())
    lists = [index for index in suspects if _is_list(names[index], known)]
    codes = nodes.ids(names[lists], False).tolist() if parser_state.in_batches else lists
    for key, side in [("v", "v"), ("u", "u")] if "u" in plan.roles else [("u", "node")]:
        column = getattr(rows, key)
        if key not in plan.lists and (holding := np.isin(column, codes)).any():
            row = int(holding.argmax())
            name, columns = names[lists[codes.index(column[row])]], plan.roles[side]
            cause = f"{name!r:.80} in {shown(*columns)} looks like a list of nodes"
            listed = f"{plan.option(dict.fromkeys(columns, LIST))} if it is"
            kept = f"{plan.option({columns[-1]: TEXT})} if it is one name"
            parser_state.said.add("lists")
            return plan.fail_late(
                side not in plan.given, f"{cause} ({rows.locate(row)})", listed, kept
            )


def _with_separators(names: Sequence[Any]) -> list[int]:
    """Return the indices of the names that are tuples or contain a list separator."""
    if getattr(names, "dtype", object) != object:  # noqa: E721
        return []
    with suppress(TypeError):
        if not any(map("".join(list(names)).__contains__, MARKS)):
            return []
    search = re.compile(f"[{re.escape(MARKS)}]").search
    return [
        index
        for index, name in enumerate(names)
        if isinstance(name, tuple) or (isinstance(name, str) and search(name))
    ]


def _is_list(name: str | tuple[Any, ...], known: Container[Any]) -> bool:
    """Whether `name` looks like a list of nodes. `Lee, Ann` does not, even if `Lee` is a node."""
    if isinstance(name, tuple):
        return (
            bool(name) and all(item in known or (item,) in known for item in name) and len(name) > 1
        )
    items = [piece.strip("'\"") for piece in pieces(name, ",;|")]
    are_nodes = [item in known or f"[{item!r}]" in known for item in items]
    if len(items) < 2:
        return False
    if all(are_nodes) or all("@" in item for item in items) or name[0] + name[-1] == "[]":
        return True
    coarse = pieces(name, ";|")
    return (len(coarse) > 1 and any(part in known for part in coarse)) or sum(are_nodes) > 1
