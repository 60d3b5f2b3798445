"""The base class of the null models."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ..links import Links, simplify, sort_by_start
from ..queries.periods import Periods
from ..stream import LinkStream, StreamArrays, stream_arrays, with_arrays
from ..system.notices import doubt, option
from .timelines import Pieces

_FEW_CUTS = 0.05  # a warning is given if a draw has more links than the data by this share


class Model(ABC):
    """A null model, which is prepared once for a stream and then makes any number of draws.

    Several threads may call `draw` at once. A model is pickled to be sent to an executor.
    """

    splits_groups: ClassVar[bool] = False  # whether the links of a group are moved independently

    def __init__(self, stream: LinkStream) -> None:
        self._stream, self._has_periods = stream, False

    @abstractmethod
    def draw(self, random: np.random.Generator) -> LinkStream: ...

    def check(self, draw: LinkStream) -> None:
        """Warn if a typical draw differs from the data in a way that would bias a comparison."""
        if len(draw) > len(self._stream) * (1 + _FEW_CUTS) + 1:
            cut, advice = "where a period ends", f"give a longer {option('within')}, or "
            if not self._has_periods:
                cut, advice = "when they are shifted past the end of the data", ""
            doubt(
                f"a draw has {len(draw):,} links and the data {len(self._stream):,}, since links "
                f"are cut {cut}. That alone changes the number and the durations of cliques: "
                f"{advice}compare the time spent in groups, from Cliques.timeline()"
            )

    @property
    def _arrays(self) -> StreamArrays:
        return stream_arrays(self._stream)

    def _pieces(self, within: Any) -> Pieces:
        self._has_periods = within is not None
        periods = None if within is None else Periods(self._arrays.timed, within, "within")
        return Pieces.of(self._arrays.links, periods)

    def _stream_of(self, links: Links, merge: bool, **origin: Any) -> LinkStream:
        """Return the draw that has these links. Their arrays are overwritten.

        Set `merge` unless the links are simple already: u < v, and no two links of a pair overlap
        or touch. `origin` sets further fields of the draw's `StreamArrays`.
        """
        if merge:
            links, _ = simplify(links)
        else:
            sort_by_start(links)
        old = self._arrays
        new = StreamArrays.of(links, old.labels, old.clock, old.half_open, old.delta, is_draw=True)
        return with_arrays(self._stream, replace(new, **origin))
