"""Node attributes that the rows carry, such as each pupil's class."""

import numpy as np
import pandas as pd

from ...errors import InputError
from ...system.notices import option
from ...times import Locator
from ..values.nodes import Coded


def node_attributes(
    columns: dict[str, Coded],
    u: np.ndarray,
    v: np.ndarray,
    labels: np.ndarray,
    locate: Locator,
    typed: bool,
) -> pd.DataFrame | None:
    """Return a frame with a row for each node, from the columns with keys such as u.class.

    Return None if there is no such column.
    """
    sides: dict[str, list[tuple[np.ndarray, Coded]]] = {}
    for key, column in columns.items():
        side, _, name = key.partition(".")
        if side in ("u", "v", "node"):
            sides.setdefault(name, []).append((v if side == "v" else u, column))
    if not sides:
        return None
    found = {
        name: _attribute(name, name_sides, labels, locate) for name, name_sides in sides.items()
    }
    frame = pd.DataFrame(
        {name: _numbers(values) if typed else values for name, values in found.items()}
    )
    return frame.set_axis(node_index(labels))


def node_index(labels: np.ndarray) -> pd.Index:
    return (
        pd.Index(labels.tolist(), name="node", tupleize_cols=False)
        if labels.dtype == object
        else pd.Index(labels, name="node")
    )


def _attribute(
    name: str, sides: list[tuple[np.ndarray, Coded]], labels: np.ndarray, locate: Locator
) -> pd.Series:
    """Return one attribute's value for each node. Raise if a node has two different values."""
    values = sides[0][1].values.append([column.values for _, column in sides[1:]]).unique()
    codes = [np.append(values.get_indexer(column.values), -1)[column.codes] for _, column in sides]
    value_of = np.full(len(labels), -1)
    for (nodes, _), code in zip(sides[::-1], codes[::-1], strict=True):
        value_of[nodes[code >= 0][::-1]] = code[code >= 0][::-1]
    for (nodes, _), code in zip(sides, codes, strict=True):
        if (other := (code >= 0) & (code != value_of[nodes])).any():
            row = int(other.argmax())
            node = labels[nodes[row : row + 1]].tolist()[0]
            both = values[[value_of[nodes[row]], code[row]]].tolist()
            raise InputError(
                f"{locate(row)}: the node {node!r} has two values of {name}, {both[0]!r} and "
                f"{both[1]!r}: leave that column out of {option('columns')}"
            )
    return pd.Series(values).reindex(value_of).reset_index(drop=True)


def _numbers(texts: pd.Series) -> pd.Series:
    """Convert text from a file to numbers if every value is a plain number. 007 stays text."""
    known = texts.dropna().astype(str)
    if len(known) and known.str.fullmatch(r"0|-?[1-9]\d{0,17}").all():
        return (
            known.astype("int64")
            if len(known) == len(texts)
            else known.astype("int64").astype("Int64").reindex(texts.index)
        )
    if len(known) and known.str.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?").all():
        return known.astype(float).reindex(texts.index)
    return texts
