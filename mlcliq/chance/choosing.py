"""Turn the arguments `model` and `within` into a null model that is ready to draw."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, suggestion
from ..reading.options import Reading
from ..stream import LinkStream, as_stream, stream_arrays
from ..system.notices import doubt, option
from .dealing import Nodes, Rewire, Swap, Visitors
from .model import Model
from .shift import Shift

Generate = Callable[[np.random.Generator], Any]
MODELS: dict[str, Callable[[LinkStream, Any], Model]] = {
    "shift": Shift,
    "swap": Swap,
    "rewire": Rewire,
    "nodes": Nodes,
    "visitors": Visitors,
}


class _OwnModel(Model):
    """A null model that the user gives as a function.

    The function's result is read with the same options as the data, unless it is a stream already.
    """

    def __init__(self, stream: LinkStream, generate: Generate, reading: Reading) -> None:
        super().__init__(stream)
        self._generate, self._attributes = generate, stream.attributes
        self._reading = replace(reading, half_open=stream.half_open, progress=False)

    def draw(self, random: np.random.Generator) -> LinkStream:
        made = self._generate(random)
        draw = made if isinstance(made, LinkStream) else as_stream(made, self._reading)
        known, own = self._attributes, draw.attributes
        if len(known.columns) and not len(own.columns) and own.index.isin(known.index).all():
            return LinkStream(stream_arrays(draw), attributes=known)
        return draw

    def check(self, draw: LinkStream) -> None:
        """Give no warning: the user's function may change the number of links on purpose."""


def prepared(
    data: Any, model: str | Generate, within: Any, reading: Reading
) -> tuple[LinkStream, Model]:
    """Return the stream of `data` and its null model. A bad model name raises before reading."""
    if callable(model):
        if within is not None:
            raise InputError("within applies only to the built-in models, not to a function")
        stream = as_stream(data, reading)
        return stream, _OwnModel(stream, model, reading)
    if not isinstance(model, str) or model not in MODELS:
        hint = suggestion(model, MODELS) if isinstance(model, str) else None
        raise InputError(
            f"model is {model!r}, but must be one of {', '.join(MODELS)}, or a function of a numpy "
            f"Generator{f': {hint}' if hint else ''}"
        )
    stream = as_stream(data, reading)
    with reading.doubting():
        ready, arrays = MODELS[model](stream, within), stream_arrays(stream)
        if ready.splits_groups and (arrays.visits or arrays.located):
            origin, advice = "visits", f"use {option('model', 'visitors')}"
            advice += ", and in Python compare the number of recurring groups"
            if arrays.located:
                origin, advice = "positions", "shuffle whole tracks, with a function as the model"
            doubt(
                f"links that come from {origin} form cliques by their nature, so against the model "
                f"{model!r} their cliques will always look significant: {advice}"
            )
    return stream, ready
