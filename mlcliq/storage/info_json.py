"""A result's info as JSON, for the footer of a Parquet file. docs/writing.md describes it."""

import json
from typing import Any

import numpy as np
import pandas as pd

from ..kinds.kind import Kind, kind_from_json
from ..results.info import Info
from ..times import Clock, Duration

_LENGTHS = ("delta", "min_duration")


def info_to_json(info: Info) -> str:
    fields = info.as_dict()
    if isinstance(info.kind, Kind):
        fields["kind"] = info.kind.to_json()
    for name in _LENGTHS:
        if isinstance(length := fields[name], pd.Timedelta):
            fields[name] = f"{length.asm8.view(np.int64)}{length.unit}"
    return json.dumps(fields)


def info_from_json(text: bytes) -> Info:
    """Parse an `Info`, ignoring any keys that a later version has added."""
    stored = json.loads(text)
    fields: dict[str, Any] = {name: stored[name] for name in Info().as_dict()}
    fields["kind"] = fields["kind"] and kind_from_json(fields["kind"])
    for name in _LENGTHS:
        if isinstance(fields[name], str):
            fields[name] = Clock("timedelta").length(Duration.parse(fields[name], name).amount)
    return Info(**fields)
