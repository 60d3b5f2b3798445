"""Delta-cliques.

Before the search, the contacts are turned into links. After it, the interval of each maximal clique
is converted to the interval that the chosen convention reports.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..engine.options import Searching
from ..engine.query import Floor, Query, Tuning
from ..errors import InputError
from ..kernels.state import Batch
from ..links import Links, drop_unused_nodes, simplify, stable_order
from ..options import one_of
from ..reading.inputs import read_rows
from ..reading.intervals import intervals, warn_of_no_delta
from ..reading.options import Reading
from ..reading.rows import Rows
from ..reading.shapes.mutual import overlaps
from ..reading.shapes.proximity import contacts_of_tracks
from ..reading.shapes.visits import contacts_of_sightings, links_of_visits
from ..results.arrays import NO_LABELS, no_cliques
from ..stream import LinkStream, StreamArrays
from ..system.notices import doubt, option
from ..times import MAX_TICK, Clock, Duration, as_floats, encode
from .kind import Job, Kind, Prepared
from .refining import Refiner
from .shrinking import Shrinker, pair_keys

CONVENTIONS = ("viard", "himmel", "boekhout")


@dataclass(frozen=True)
class Delta(Kind):
    """Delta-cliques: sets whose pairs each have enough contacts in every window.

    The data must be contacts, and the option ``delta`` is the length of the window. This kind
    cannot be estimated, and does not work with ``streaming`` or ``half_open``. In the command,
    it is the flags ``--gamma`` and ``--convention``.

    Parameters
    ----------
    gamma : number or str, default 1
        The number of contacts, or the total weight, that a pair needs in each window.
    convention : {"viard", "himmel", "boekhout"}, default "viard"
        The definition to follow. See `mlcliq.delta_cliques`.

    See Also
    --------
    mlcliq.delta_cliques : List these groups, with the full definition.

    Examples
    --------
    >>> import mlcliq
    >>> contacts = [(1, "a", "b"), (2, "a", "c"), (3, "b", "c"), (4, "a", "b")]
    >>> kind = mlcliq.kinds.Delta(gamma=2)
    >>> mlcliq.count_cliques(contacts, kind=kind, delta=3, columns="t,u,v").size_counts
    {2: 1}
    """

    noun = "delta-clique"

    gamma: float | str = 1
    convention: str = "viard"

    def __post_init__(self) -> None:
        one_of(*CONVENTIONS)(self.convention, "convention")
        object.__setattr__(self, "gamma", _plain_gamma(self.gamma))

    def refusals(self) -> Mapping[Job, str]:
        return {
            "streaming": "the contacts are first sorted by pair",
            "estimate": "they are made out of maximal cliques after the search",
        }

    def prepare(self, data: Any, reading: Reading, options: Searching) -> Prepared:
        rows, gamma = _contacts(data, reading), Fraction(str(self.gamma))
        if rows.places is not None and (gamma > 1 or self.convention == "boekhout"):
            doubt(
                "with a gamma above 1 or the boekhout convention, two nodes have a contact only "
                "when they are seen at one place at the very same time"
            )
            rows = contacts_of_sightings(rows, rows.places)
        weight, enough = _weights(rows, gamma)
        windows = _windows(
            rows, reading.delta or rows.step or Duration.parse(0, "delta"), self.convention
        )
        clock, length, times = windows.clock, windows.length, windows.contacts.start
        shortest = options.min_duration.on(clock, times, times, "min_duration")
        contacts = windows.contacts
        if rows.places is not None:  # a pair needs only to be seen at one place within a window
            contacts = links_of_visits(contacts, rows.places, half_open=False)
        contacts, order, labels = _by_pair(contacts, weight, rows.labels)

        def links_of(chosen: np.ndarray | slice) -> Links:
            weights = None if weight is None else weight[order[chosen]]
            runs = _runs(contacts.take(chosen), weights, enough, len(labels))
            return simplify(runs, windows.step)[0]

        if reading.mutual:  # each direction needs gamma in every window
            is_forward = (rows.u < rows.v)[order]
            links = overlaps(links_of(is_forward), links_of(~is_forward), half_open=False)
        else:
            links = links_of(slice(None))
        shrinker = None
        if self.convention == "boekhout":
            shrinker = Shrinker(contacts, links, len(labels), int(length * 10**clock.digits))
        finder = _DeltaFinder(Query.of(options, shortest, clock, False), clock, length, shrinker)
        # A delta-clique is at most one window longer than its clique, which bounds the search.
        bound = shortest if clock.kind == "float" else max(shortest, length) - length
        stream = StreamArrays.of(links, labels, clock, False, length + (shrinker is not None))
        return Prepared(stream, shortest, Query.of(options, bound, clock, False), finder, contacts)


@dataclass(frozen=True)
class _DeltaFinder(Refiner):
    window: Fraction  # in the unit of the clock
    shrinker: Shrinker | None

    def refined(self, cliques: Batch, tuning: Tuning) -> Iterator[Batch]:
        if self.shrinker:
            shrunk = self.shrinker.shrunk(no_cliques(NO_LABELS, self.clock).with_arrays(*cliques))
            yield from (piece.batch for piece in shrunk)
        else:
            yield cliques._replace(start=self._first_windows(cliques.start))

    def floor_of_cliques(self, floor: Floor) -> Floor:
        return replace(floor, duration=0 if floor.inexact else max(0, floor.duration - self._ticks))

    def earliest(self, start: int) -> int:
        first = self.shrinker.first_contacts if self.shrinker else self._first_windows
        return int(first(np.array([start]))[0])

    @property
    def _ticks(self) -> int:
        return int(self.window * 10**self.clock.digits)

    def _first_windows(self, start: np.ndarray) -> np.ndarray:
        """Return the start of the first window of each clique, given the cliques' starts."""
        if self.clock.kind == "float":
            return as_floats(self.clock.decode(start) - float(self.window)).ticks
        return start - self._ticks


def _contacts(data: Any, reading: Reading) -> Rows:
    """Read the data as contacts or sightings, and refuse input of any other shape."""
    if isinstance(data, LinkStream):
        raise InputError("a LinkStream no longer has its contacts: pass the frame or the path")
    if reading.half_open:
        raise InputError(f"{option('half_open', True)} does not apply to delta-cliques")
    if reading.delta is None and reading.every is None:
        warn_of_no_delta()
    rows = read_rows(data, reading)
    if rows.tracks:
        rows = contacts_of_tracks(rows, rows.tracks)
    if reading.max_weight < math.inf or -math.inf < reading.min_weight < 0:
        rows = replace(rows, weight=None)  # signal strengths or distances must not be summed
    if rows.end is not None:
        raise InputError(
            "delta-cliques are made of contacts, and these rows have an end or a duration: "
            "give the columns t, u and v alone, or list the maximal cliques of the links"
        )
    if rows.places is not None and rows.weight is not None:
        raise InputError(
            f"a visit's weight does not apply to a pair: leave it out of {option('columns')}"
        )
    return rows


class _Windows(NamedTuple):
    """The contacts as links that each last one window. `length` is in the unit of the times."""

    contacts: Links
    clock: Clock
    length: Fraction
    step: int  # the ticks by which a window moves; 0 if it slides continuously


def _windows(rows: Rows, delta: Duration, convention: str) -> _Windows:
    start, end, clock, length = intervals(rows, delta)
    unit, step = 10**clock.digits, 0
    if convention != "viard":
        whole = "whole numbers" if clock.numeric else "whole seconds"
        cause = f"the {convention} convention needs {whole}"
        if delta.unit == "share":
            length = Fraction(math.floor(length))
        if length.denominator != 1:
            raise InputError(f"{cause}, and delta is {float(length)}")
        odd = clock.decode(start) % 1 if clock.kind == "float" else start % unit
        if odd.any() or clock.kind == "float":
            row = int((odd != 0).argmax())
            raise InputError(f"{rows.locate(row)}: {cause}, and t is {clock.show(start[row])}")
        if convention == "boekhout":
            if length < 1:
                raise InputError("delta is 0, but the boekhout convention needs 1 or more")
            length -= 1
        end, step = start + int(length * unit), unit
    if clock.kind != "float" and len(start):
        low, high = int(start.min()) - int(length * unit) - step, int(end.max()) + step
        if max(high, 0) - min(low, 0) > MAX_TICK:
            raise InputError("the times, extended by delta on both sides, leave the 64-bit range")
    return _Windows(Links(start, end, rows.u, rows.v), clock, length, step)


def _plain_gamma(gamma: object) -> float | str:
    """Check gamma, and return it as an int, a float that prints exactly, or text such as "1/3"."""
    text = str(gamma).strip()
    if not re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?|\d+/[1-9]\d*", text):
        text = "0"
    if (exact := Fraction(text)) == 0:
        raise InputError(f"gamma is {gamma!r}, but it must be a number above 0")
    if exact.denominator == 1:
        return int(exact)
    return float(exact) if exact < 2**53 and Fraction(str(float(exact))) == exact else str(exact)


def _weights(rows: Rows, gamma: Fraction) -> tuple[np.ndarray | None, int]:
    """Return the weights and gamma as integers on one scale.

    The weights are None if contacts are to be counted. Integers are needed because sums of floats
    round: ten times 0.1 would fall short of 1.
    """
    if rows.weight is None:
        return None, math.ceil(gamma)
    weight, clock = encode(rows.weight, "weight", rows.locate)
    if (weight < 0).any():
        raise InputError(f"{rows.locate(int((weight < 0).argmax()))}: weight is negative")
    scale = 10**clock.digits
    if clock.kind == "float":
        distinct, which = np.unique(rows.weight, return_inverse=True)
        ratios = [Decimal(repr(value)).as_integer_ratio() for value in distinct.tolist()]
        scale = math.lcm(*{denominator for _, denominator in ratios})
        weight = np.array([top * (scale // bottom) for top, bottom in ratios], object)[which]
    enough = math.ceil(gamma * scale)
    if enough * (len(weight) + 1) > MAX_TICK:
        return weight.astype(object), enough
    return np.minimum(weight, enough).astype(np.int64), enough


def _by_pair(
    contacts: Links, weight: np.ndarray | None, labels: np.ndarray
) -> tuple[Links, np.ndarray, np.ndarray]:
    """Return the contacts with u < v and sorted by pair and time, their row numbers, and labels.

    Self-loops and contacts of weight 0 are dropped.
    """
    start, end, u, v = contacts
    contacts = Links(start, end, np.minimum(u, v), np.maximum(u, v))
    order = np.flatnonzero(u != v if weight is None else (u != v) & (weight > 0))
    if (start[1:] < start[:-1]).any():
        order = order[stable_order(start[order])]
    order = order[stable_order(pair_keys(contacts, len(labels))[order])]
    contacts, labels = drop_unused_nodes(contacts.take(order), labels)
    return contacts, order, labels


def _runs(contacts: Links, weight: np.ndarray | None, enough: int, nodes: int) -> Links:
    """Return a link for each run of a pair's contacts that just reaches gamma in one window."""
    count = len(contacts.start)
    if weight is None:
        first = np.arange(count) - min(enough - 1, count)
    else:
        total = np.cumsum(weight)
        first = (total - weight).searchsorted(total - enough, "right") - 1
    last = np.flatnonzero(first >= 0)
    first, pair = first[last], pair_keys(contacts, nodes)
    whole = (pair[first] == pair[last]) & (contacts.start[last] <= contacts.end[first])
    return contacts.take(last[whole])._replace(end=contacts.end[first[whole]])
