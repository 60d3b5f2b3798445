"""Read a list of files, with a progress bar and periodic checks of the free memory."""

import logging
import os
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any

from ..errors import InputError, TooLargeError
from ..system.memory import available_memory
from ..system.notices import doubt, option
from ..system.progress import progress_bar
from ..system.threads import Submit
from .files.formats import format_of
from .files.gexf import read_gexf
from .files.json_lines import read_json_lines
from .files.opening import Opener, Source
from .files.parquet import read_parquet
from .files.text import TextReader
from .frames import FrameReader
from .roles.planner import Planner
from .rows import Rows

log = logging.getLogger("mlcliq")

_MEMORY_CHECK_BYTES = 1 << 24  # bytes of input between two checks of the free memory
_FINISHING_BYTES = 12  # the least extra memory for each row that building the stream needs


class FileInput:
    """The `inputs.Input` for files. Each file goes to the reader for its format."""

    def __init__(self, inputs: list[Any], frames: FrameReader, prompt: bool) -> None:
        self.frames = frames
        self._opener = Opener(inputs, frames.parser_state.in_batches, prompt)
        self._text = TextReader(frames, self._opener, self._advance)
        self._name = ""  # the name of the latest table
        self._names: Counter[str] = Counter()
        self._bar: Any = None
        self._done = self._unchecked = 0

    @property
    def count(self) -> int:
        return self._text.count + self.frames.count

    @property
    def share(self) -> float | None:
        """The fraction of the files' bytes that has been read, or None if the total is unknown."""
        return self._done / total if (total := self._opener.total) else None

    @property
    def planner(self) -> Planner:
        return self._text.planner if self._text.planner.table else self.frames.planner

    @property
    def sheet(self) -> str | None:
        return self._text.sheet

    @contextmanager
    def whole(self) -> Iterator[None]:
        """Wrap a read of the whole input: show a progress bar, and explain a `MemoryError`."""
        style = {"unit": "B", "unit_scale": True}
        try:
            progress = self.frames.options.progress
            with progress_bar(progress, "reading", self._opener.total, **style) as self._bar:
                yield
        except MemoryError:
            count = max(self.count, self.frames.left_out.kept)
            del self._text, self.frames  # a notebook keeps the traceback, and with it this object
            raise TooLargeError(
                f"{self._name} does not fit in memory, which is full after {count:,} rows: search "
                f"it with {option('streaming', True)}, or cut it into periods"
            ) from None

    def steps(self, submit: Submit | None = None) -> Generator[bool, None, None]:
        self._text.submit = submit
        with closing(self._opener.sources()) as sources:
            for source in sources:
                self._name = source.stream.name
                self._note_file()
                for pause in self._read(source):
                    self._refuse_mixture()
                    yield pause
                self._refuse_mixture()
        self._advance(0)
        if self.frames.options.sheet is not None and self._text.sheet is None:
            raise InputError(f"{option('sheet')} is for a workbook, and {self._name} is not one")
        skipped = self._opener.skipped
        left_out = ", ".join(skipped if len(skipped) <= 5 else [*skipped[:5], "..."])
        tables = self.frames.begun or self._text.collector
        if not tables and (left_out or self._text.left_out or not self._name):
            only = f", only {left_out}" if left_out else ""
            raise InputError(f"{self._opener.inputs[0]} holds no table of links{only}")
        if left_out:
            log.info("left out %s", left_out)
        if not tables:
            doubt("there are no rows in the input")

    def take(self) -> Rows | None:
        return self.frames.take() or self._text.take()

    def _read(self, source: Source) -> Iterator[bool]:
        match format_of(source.stream):
            case "text":
                yield from self._text.read(source)
            case "workbook":
                yield from self._text.read_workbook(source)
            case "jsonl":
                yield from read_json_lines(source.stream, self.frames, self._advance)
            case "gexf":
                read_gexf(source.stream, self.frames, self._advance)
            case "parquet":
                if not (yield from read_parquet(source, self.frames, self._advance)):
                    self._opener.skipped.append(os.path.basename(self._name))

    def _note_file(self) -> None:
        """Record the file's name and first row, for `place=(file)`.

        A repeated name gets a number: file objects may share a name, but are different places.
        """
        self._names[self._name] += 1
        again = f" ({count})" if (count := self._names[self._name]) > 1 else ""
        self.frames.files.append((self.count, self._name + again))

    def _refuse_mixture(self) -> None:
        if self.frames.begun and self._text.collector:
            raise InputError(
                f"{self._name}: text cannot be read together with Parquet, JSON Lines or GEXF"
            )

    def _advance(self, size: int) -> None:
        """Update the progress bar and check the memory after `size` more bytes were unpacked."""
        opener = self._opener
        step = size if opener.total is None else max(0, opener.position() - self._done)
        self._done += step
        if self._bar is None:
            return
        self._bar.update(step)
        self._unchecked += size
        if self._unchecked > _MEMORY_CHECK_BYTES:
            self._unchecked = 0
            if _FINISHING_BYTES * self.count + 8 * _MEMORY_CHECK_BYTES > available_memory():
                raise MemoryError
