"""The search with `streaming`: stretches of the input go to the engine as they are read."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import numpy as np

from ..cliques import CliqueArrays, Summary
from ..engine import query
from ..engine.pool import worker_pool
from ..engine.tasks import Outcome
from ..engine.workers import Workers
from ..errors import InputError
from ..reading.frames import FrameReader
from ..reading.inputs import open_input, read_batches
from ..reading.parser_state import ParserState
from ..stream import LinkStream, StreamArrays, as_stream, stream_arrays
from ..streaming.intake import Intake
from ..streaming.live import Live
from ..streaming.numbering import KeySet
from ..streaming.stretch import Mirror, Stretch
from ..system.progress import progress_bar
from ..system.threads import Submit, in_order
from .mirror_search import MirrorSearch, Plan, checked
from .search import expect_search, size_counts_of, summary_of, up_to


class OnePass:
    """One search of input that is in order of time. Nothing is read until it is asked for."""

    def __init__(
        self, data: Any, options: Mapping[str, Any], prompt: bool = False, steady: bool = False
    ) -> None:
        """If `prompt`, cliques do not wait for input that is slow in coming. If `steady`, they go
        to Parquet, whose columns cannot change their types."""
        self.options, reading = checked(options)
        parser_state = ParserState(in_batches=True)
        self.search, self._steady = MirrorSearch(self.options, parser_state), steady
        self.stretch_rows = query.TUNING.stretch_rows
        self._links, self._nodes, self._max_degree = 0, KeySet(), 0
        self._whole: StreamArrays | None = None
        if isinstance(data, LinkStream):
            self._whole = stream_arrays(as_stream(data, reading))
        else:
            expect_search(data, self.options)
            self._input = open_input(data, FrameReader(reading, parser_state), prompt)
            self._intake = Intake(reading, parser_state)

    @property
    def like(self) -> CliqueArrays:
        return self.search.like

    def outcomes(self, listing: bool, plan: Plan | None = None) -> Generator[Outcome, None, None]:
        with self._running(listing) as (mirrors, workers, show):
            yield from self.search.outcomes(mirrors, workers, show, plan)

    def batches(self, to_the_end: bool = False) -> Generator[CliqueArrays, None, None]:
        """The cliques in order of end, in batches that are not empty. After the limit, the input
        is only read `to_the_end` for the sake of the summary."""
        with self._running(True) as (mirrors, workers, show):
            with closing(self.search.outcomes(mirrors, workers, show)) as outcomes:
                last = yield from up_to(self.options.limit, map(self.search.cliques, outcomes))
            if to_the_end:
                deque(mirrors, maxlen=0)
        yield from last  # the workers have stopped, whether or not more is asked for

    def count(self) -> Summary:
        if self.options.limit is None:
            deque(self.outcomes(listing=False), maxlen=0)
        else:
            self.search.tally.size_counts = size_counts_of(self.batches(to_the_end=True))
        return self.summary()

    def summary(self) -> Summary:
        return summary_of(self._links, len(self._nodes), self._max_degree, self.search.tally)

    @contextmanager
    def _running(
        self, listing: bool
    ) -> Iterator[tuple[Iterator[Mirror | None], Workers, Callable[[], None]]]:
        """Threads of this process also parse and mirror. Further ones would take turns with the
        calling thread, which all must wait for."""
        with (
            self._bar() as bar,
            worker_pool(self.options.threads, self.options.executor) as workers,
        ):
            submit = None if workers.remote or workers.inline else workers.submit
            with closing(self._mirrors(listing, bar, submit)) as mirrors:
                yield mirrors, workers, lambda: self._show(bar)
            self._show(bar)

    def _mirrors(
        self, labelled: bool, bar: Any, submit: Submit | None
    ) -> Generator[Mirror | None, None, None]:
        first, mirrored = None, partial(Mirror.of, labelled=labelled)
        stretches = self._stretches(labelled, submit)
        with (
            closing(stretches),
            closing(in_order(mirrored, stretches, submit=submit, ahead=2)) as mirrors,
        ):
            for mirror in mirrors:
                if mirror is None:
                    bar.clear()
                    yield None
                    continue
                self._links += mirror.stretch.own
                self._nodes.add(mirror.stretch.ids)
                self._max_degree = max(self._max_degree, mirror.max_degree)
                if self._steady and mirror.stretch.own:
                    first = _same_columns(mirror, first)
                self._show(bar)
                yield mirror
        if self._whole is None:
            self._intake.doubt_nodes(self._nodes.keys())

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

    def _bar(self) -> Any:
        known = self._whole is None and self._input.share is not None
        style = "{desc}: {percentage:3.0f}% read|{bar}| " if known else "{desc}: "
        style += "{elapsed}{postfix}"
        return progress_bar(
            self.options.progress, "searching", int(known) or None, bar_format=style
        )

    def _show(self, bar: Any) -> None:
        if not bar.disable:
            cliques = int(self.search.tally.size_counts.sum())
            bar.set_postfix_str(f"{self._links:,} links, {cliques:,} cliques", refresh=False)
            bar.update((self._input.share or 0) - bar.n if bar.total else 0)


def _one_stretch(stream: StreamArrays) -> Stretch:
    """A stream is whole already."""
    codes = np.arange(len(stream.labels))
    labels = stream.labels, codes.astype(np.int32)
    return Stretch(stream.links, 0, codes, lambda _: labels, stream.clock, stream.half_open, str)


def _same_columns(mirror: Mirror, earlier: tuple[Any, ...] | None) -> tuple[Any, ...]:
    """What a Parquet file says of its columns, which must be what it said `earlier`."""
    from ..storage.parquet import node_spelling

    assert mirror.labels is not None
    columns = mirror.stretch.clock, node_spelling(mirror.labels)
    if earlier and columns != earlier:
        change = "times get finer" if columns[0] != earlier[0] else "nodes are of a new kind"
        raise InputError(
            f"{mirror.stretch.rows()}: the {change}, and Parquet keeps the types of its first "
            "rows: write another format, such as --format csv, or leave out streaming (--streaming)"
        )
    return columns
