"""The source for `streaming`: stretches of the input go to the engine as they are read."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, cast

import numpy as np

from ..engine import query
from ..engine.options import Searching
from ..engine.request import SearchRequest
from ..engine.schedule import Observer
from ..engine.tasks import Outcome
from ..engine.workers import Workers
from ..errors import InputError, plural
from ..kinds.kind import Kind
from ..reading.frames import FrameReader
from ..reading.inputs import open_input, read_batches
from ..reading.options import Reading
from ..reading.parser_state import ParserState
from ..stream import LinkStream, StreamArrays
from ..streaming.intake import Intake
from ..streaming.live import Live
from ..streaming.numbering import KeySet
from ..streaming.stretch import Mirror, Stretch
from ..system.notices import option
from ..system.progress import progress_bar
from ..system.threads import Submit, in_order
from ..times import Clock, Duration
from .mirrors import Mirrors, refuse_whole_needs
from .source import Output, Requests
from .watch import Outlook


class OnePass(Mirrors):
    """A source for input in order of time. Nothing is read until `requests` is iterated."""

    def __init__(
        self, data: Any, kind: Kind, options: Searching, reading: Reading, output: Output
    ) -> None:
        refuse_whole_needs(options, reading)
        super().__init__(kind, options, reading, parser_state := ParserState(in_batches=True))
        self.stretch_rows, self._output, self._reading = query.TUNING.stretch_rows, output, reading
        self.links = self.nodes = self._max_degree = 0
        self._whole: StreamArrays | None = None
        if isinstance(data, LinkStream):
            self._whole = whole = kind.stream_of(data, reading)
            self._delta = None if whole.delta is None else Duration.of(whole.delta, whole.clock)
        else:
            self._input = open_input(data, FrameReader(reading, parser_state), output == "prompt")
            self._intake = Intake(reading, parser_state)
        half_open = bool(reading.half_open) if self._whole is None else self._whole.half_open
        self.template = self._template(None, Clock(), half_open, options.min_duration.amount)

    def max_degree(self) -> int:
        return self._max_degree

    def requests(self, listing: bool, workers: Workers) -> Requests:
        """Yield a request for each stretch, and None for each pause in the input.

        The handler for doubts about this input is active only while the next request is made,
        because the caller's own code runs between two requests.
        """
        with closing(self._requests(listing, workers)) as requests:
            while True:
                with self._reading.doubting():
                    request = next(requests, False)
                if request is False:
                    return
                yield cast(SearchRequest | None, request)

    def _requests(self, listing: bool, workers: Workers) -> Requests:
        """Input is parsed and mirrored on the search's pool: more threads would slow the reader."""
        submit = None if workers.remote or workers.inline else workers.submit
        mirrored, nodes, columns = partial(Mirror.of, labelled=listing), KeySet(), None
        with (
            closing(self._stretches(listing, submit)) as stretches,
            closing(in_order(mirrored, stretches, submit=submit, ahead=2)) as mirrors,
        ):
            for mirror in mirrors:
                if mirror is None:
                    self._bar.clear()
                    yield None
                    continue
                nodes.add(mirror.stretch.ids)
                self.links, self.nodes = self.links + mirror.stretch.own, len(nodes)
                self._max_degree = max(self._max_degree, mirror.max_degree)
                self._show()
                if mirror.stretch.own:
                    if self._output == "parquet":
                        columns = _same_columns(mirror, columns)
                    yield self._request(mirror)
        if self._whole is None:
            self._intake.doubt_nodes(nodes.keys())

    @contextmanager
    def watching(self, outlook: Outlook) -> Iterator[Observer]:
        is_sized = self._whole is None and self._input.share is not None
        style = "{desc}: {percentage:3.0f}% read|{bar}| " if is_sized else "{desc}: "
        shown = self._options.progress, "searching", int(is_sized) or None
        with progress_bar(*shown, bar_format=style + "{elapsed}{postfix}") as self._bar:
            self._tally = outlook.tally
            yield self._show
            self._show()

    def _show(self, _: Outcome | None = None) -> None:
        if not (bar := self._bar).disable:
            groups = f"{int(self._tally.size_counts.sum()):,} {plural(self._kind.noun)}"
            bar.set_postfix_str(f"{self.links:,} links, {groups}", refresh=False)
            bar.update((self._input.share or 0) - bar.n if bar.total else 0)

    def _stretches(
        self, listing: bool, submit: Submit | None
    ) -> Generator[Stretch | None, None, None]:
        if self._whole is not None:
            yield _one_stretch(self._whole)
            return
        live = Live(self._intake)
        batches = read_batches(self._input, lambda: live.batch_rows(self.stretch_rows), submit)
        with closing(batches):
            for stretch in live.stretches(batches, self.stretch_rows, listing):
                self._intake.shown |= bool(listing and stretch and stretch.own)
                yield stretch
        self._input.frames.left_out.refuse_if_all()
        self._input.frames.left_out.report()


def _one_stretch(stream: StreamArrays) -> Stretch:
    """Wrap a stream that is already in memory as a single stretch."""
    codes = np.arange(len(stream.labels))
    labels = stream.labels, codes.astype(np.int32)
    return Stretch(stream.links, 0, codes, lambda _: labels, stream.clock, stream.half_open, str)


def _same_columns(mirror: Mirror, earlier: tuple[Any, ...] | None) -> tuple[Any, ...]:
    """Return what decides a stretch's Parquet column types. Raise if it differs from `earlier`."""
    from ..storage.parquet import node_spelling

    assert mirror.labels is not None
    columns = mirror.stretch.clock, node_spelling(mirror.labels)
    if earlier and columns != earlier:
        change = "times get finer" if columns[0] != earlier[0] else "node labels change type"
        raise InputError(
            f"{mirror.stretch.rows()}: the {change}, and Parquet keeps the types of its first "
            f"rows: write another format, such as CSV, or leave out {option('streaming', True)}"
        )
    return columns
