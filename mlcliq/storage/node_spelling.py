"""Converting nodes to text, and back."""

import json
import math
import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

_NUMERAL = re.compile(r"-?\d[\d.e+-]*", re.ASCII)
_BOOLEANS = {"true": True, "false": False}
_LINE_ENDS = re.compile("[\x85\u2028\u2029]")  # JSON allows these, but some tools split lines there


def node_list(labels: np.ndarray) -> list[Any]:
    """Return the labels as a list. `tolist` alone would turn some datetimes into integers."""
    return list(labels) if labels.dtype.kind in "Mm" else labels.tolist()


def as_json(node: Any) -> str:
    """Format a string, number, boolean or tuple of these as JSON, and any other node as its
    `str`."""
    if isinstance(node, str):
        text = json.encoder.encode_basestring(node)
        return text if text.isascii() else _LINE_ENDS.sub(lambda m: json.dumps(m[0])[1:-1], text)
    if isinstance(node, bool | np.bool_):
        return "true" if node else "false"
    if isinstance(node, int | np.integer) and not isinstance(node, np.timedelta64):
        return str(int(node))
    if isinstance(node, float | np.floating) and math.isfinite(node):
        return repr(float(node))
    if isinstance(node, tuple):
        return f"[{','.join(map(as_json, node))}]"
    return as_json(str(node))


def as_json_in_csv(node: Any) -> str:
    """Format a node as JSON for a cell of a CSV file.

    Semicolons are escaped, because a spreadsheet that splits at them would start a new cell there,
    and could evaluate it as a formula.
    """
    return as_json(node).replace(";", "\\u003b")


def from_json(value: Any) -> Any:
    """Return the node that a parsed JSON value stands for."""
    if isinstance(value, list | tuple):
        return tuple(map(from_json, value))
    if isinstance(value, float | Decimal):
        return float(value)
    if not isinstance(value, str | int):
        raise ValueError(f"{json.dumps(value, default=str)[:40]} is not a node")
    return value


def as_word(node: Any) -> str:
    """Format a node for the text format: as JSON, unless it is a name that is safe to leave bare.

    A name is not safe if a reader would split it, or take it for a number, a boolean or JSON.
    """
    if not isinstance(node, str):
        return as_json(node)
    if node.isidentifier():  # this case and the next are fast paths, for millions of names
        bare = node not in _BOOLEANS
    elif node.isdigit() and node.isascii():
        bare = node[0] == "0" and len(node) > 1
    else:
        whole = node.isprintable() and " " not in node and '"' not in node and node[:1] not in "["
        bare = whole and from_bare_word(node) is node
    return node if bare else as_json(node)


def from_bare_word(word: str) -> Any:
    """Return the number or boolean that `as_json` writes as exactly this word, or else the word."""
    if _NUMERAL.fullmatch(word):
        with suppress(ValueError):
            number = int(word) if word.lstrip("-").isdigit() else float(word)
            if repr(number) == word:
                return number
    return _BOOLEANS.get(word, word)
