"""A folder of Parquet parts while a search writes to it.

Each run has a hidden subfolder, its `inbox`. Workers write their parts there, and the run moves
each part into the folder, so a worker that outlives its run adds nothing. A part is valid once its
`Piece` is in the journal or the manifest. Any other part was left by a crash, and is removed.
"""

import hashlib
import logging
import os
import re
import shutil
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NoReturn

import filelock

from ..engine.tasks import TreePath
from ..errors import InputError
from ..kinds.kind import kind_from_json
from ..system.notices import option
from .manifest import (
    JOURNAL,
    MANIFEST,
    Manifest,
    Piece,
    journal_line,
    read_journal,
    read_manifest,
    write_manifest,
)
from .output_files import move

log = logging.getLogger("mlcliq")

LOCK = "_mlcliq.lock"
LATE_SECONDS = 60  # how long to wait for a worker's file to appear on a shared disk

_INBOX = re.compile(r"\.run-[0-9a-f]{12}")
_SYSTEM_FILE = re.compile(r"\..*|thumbs\.db|desktop\.ini", re.IGNORECASE)
_PART = re.compile(r"part-\d{10}[0-9a-f]*-[0-9a-f]{12}\.parquet")
_TEMPORARY = re.compile(rf"\.(part-\d{{10}}.*|{re.escape(MANIFEST)})\.[0-9a-f]{{12}}\.tmp")


def part_name(begin: TreePath, end: TreePath) -> str:
    """Return a unique file name for a range of tree paths. The names sort as the ranges do."""
    steps = "".join(f"{len(digits):x}{digits}" for digits in map("{:x}".format, begin[1:]))
    tag = hashlib.sha256(repr((begin, end)).encode()).hexdigest()[:12]
    return f"part-{begin[0]:010d}{steps[:100]}-{tag}.parquet"


def in_inbox(inbox: Path, part: str) -> Path:
    """Return a part's path in the inbox. It has no extension, so no reader takes it for Parquet."""
    return (inbox / part).with_suffix("")


def check_folder(path: Path, resume: bool) -> None:
    """Raise `InputError` unless the folder is new or empty, or holds a search to `resume`."""
    if not path.exists():
        return
    if not path.is_dir():
        raise InputError(f"{path} is a file, where a folder is needed")
    if (path / MANIFEST).exists():
        read_manifest(path)
        if not resume:
            raise InputError(
                f"{path} holds a search already: continue it with {option('resume', True)}, "
                "or give another folder"
            )
        return
    for name in sorted(os.listdir(path)):
        if name not in (JOURNAL, LOCK) and not _SYSTEM_FILE.fullmatch(name):
            raise InputError(
                f"{path} holds other files, such as {name}: give a new or empty folder"
            )


class Folder:
    """Records which ranges of a search are stored in a folder. Get one from `open_folder`.

    No part or manifest is changed until `missing` finds a range to search, or the search ends.
    """

    def __init__(self, path: Path, manifest: Manifest, journal: BinaryIO) -> None:
        self.pieces = sorted(manifest.pieces, key=lambda piece: piece.begin)
        self.path, self.manifest, self._journal = path, manifest, journal
        self.inbox = path / f".run-{os.urandom(6).hex()}"
        self._unchecked = deque(self.pieces)
        self._begun = False

    def missing(
        self, first: int, last: int, checksum: str | None = None
    ) -> list[tuple[TreePath, TreePath]]:
        """Return the ranges of tree paths, within the links `first:last`, that no piece covers.

        Calls must ask for links in increasing order. In one pass the links are a stretch, and its
        stored pieces must have the same `checksum`.
        """
        pieces = []
        while self._unchecked and self._unchecked[0].begin < (last,):
            pieces.append(self._unchecked.popleft())
        begins = [(first,), *(piece.end for piece in pieces)]
        ends = [*(piece.begin for piece in pieces), (last,)]
        ranges = [(begin, end) for begin, end in zip(begins, ends, strict=True) if begin < end]
        changed = checksum and any(piece.stretch != (first, last, checksum) for piece in pieces)
        if changed or (ranges and self.manifest.finished):
            self._refuse()
        if ranges and not self._begun:
            self.save(finished=False)
        return ranges

    def end(self) -> None:
        """Mark the end of the input. Raise `InputError` if a stored piece lies beyond it."""
        if any(piece.begin < piece.end for piece in self._unchecked):
            self._refuse()
        if not self._begun:
            self.save(finished=self.manifest.finished)

    def _refuse(self) -> NoReturn:
        """Raise because the input has changed, after removing the pieces that this run added."""
        if self._begun:
            self.pieces = list(self.manifest.pieces)
            self.save(finished=False)
        raise _other_input(self.path)

    def add(self, piece: Piece) -> int:
        """Move a piece's part out of the inbox and journal the piece. Return the part's bytes."""
        size = self._move_in(piece.file) if piece.file else 0
        self._journal.write(journal_line(piece))
        self._journal.flush()
        self.pieces.append(piece)
        return size

    def _move_in(self, part: str) -> int:
        written, deadline = in_inbox(self.inbox, part), time.monotonic() + LATE_SECONDS
        while not written.exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        size = written.stat().st_size
        move(written, self.path / part)
        return size

    def save(self, finished: bool) -> None:
        """Write all pieces to the manifest, empty the journal, and remove leftover files."""
        self.pieces.sort(key=lambda piece: piece.begin)
        counted = {piece.file for piece in self.pieces}
        for name in os.listdir(self.path):
            if _INBOX.fullmatch(name) and name != self.inbox.name:
                shutil.rmtree(self.path / name, ignore_errors=True)
            elif _TEMPORARY.fullmatch(name) or (_PART.fullmatch(name) and name not in counted):
                (self.path / name).unlink(missing_ok=True)
        write_manifest(self.path, self.manifest._replace(finished=finished, pieces=self.pieces))
        self._journal.truncate(0)
        self._begun = True


@contextmanager
def open_folder(
    path: Path, wanted: Manifest, resume: bool, opens_instant: Callable[[int], bool] | None
) -> Iterator[Folder]:
    """Start or resume the search `wanted`, and mark it finished unless the `with` block raises.

    `opens_instant(link)` tells whether a link is the first of its instant. One pass cannot know
    that in advance, so it gives None, and the boundaries of its stretches are used instead.
    """
    is_new = not path.exists()
    path.mkdir(parents=True, exist_ok=True)
    try:
        with _locked(path), _journal_of(path) as journal:
            check_folder(path, resume)  # another run may have written here before we got the lock
            if (path / MANIFEST).exists():
                wanted = _resumed(path, wanted, opens_instant)
            folder = Folder(path, wanted, journal)
            folder.inbox.mkdir()
            with suppress(OSError):  # workers may run as other users, who need the same access
                shutil.copymode(path, folder.inbox)
            try:
                yield folder
                folder.save(finished=True)
            finally:
                shutil.rmtree(folder.inbox, ignore_errors=True)
    finally:
        if is_new:
            with suppress(OSError):  # it is not empty
                path.rmdir()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Lock the folder against a second run. The lock is released when the process ends.

    On a file system with no such locks, only warn: a plain lock file would outlast a killed job.
    """
    lock = filelock.FileLock(path / LOCK, blocking=False, fallback_to_soft=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"another run is writing to {path}") from None
    except OSError as error:
        log.warning("%s cannot be locked (%s): start no second run on it", path, error.strerror)
    try:
        yield
    finally:
        with suppress(OSError):  # Windows cannot delete an open file; there `release` removes it
            (path / LOCK).unlink()
        lock.release()


@contextmanager
def _journal_of(path: Path) -> Iterator[BinaryIO]:
    try:
        with open(path / JOURNAL, "ab") as journal:
            yield journal
    finally:
        with suppress(OSError):
            if not (path / JOURNAL).stat().st_size:
                (path / JOURNAL).unlink()


def _check_same_search(path: Path, found: Manifest, wanted: Manifest) -> None:
    if (found.stretch_rows is None) != (wanted.stretch_rows is None):
        how = "without" if found.stretch_rows is None else "with"
        raise InputError(
            f"{path} was begun {how} {option('streaming', True)}, and must be resumed the same way"
        )
    if (kind := found.options.get("kind")) != wanted.options.get("kind"):
        begun = kind_from_json(kind or {"name": "Maximal"}) or kind
        raise InputError(f"{path} was begun for another kind of group, {begun}")
    if found.input != wanted.input:
        raise _other_input(path)
    for name, value in wanted.options.items():
        if found.options.get(name) != value:
            raise InputError(
                f"{path} was begun with other options: its {name} is {found.options.get(name)}, "
                f"not {value}"
            )


def _other_input(path: Path) -> InputError:
    return InputError(
        f"{path} was begun on another input, or with another delta, columns or half_open"
    )


def _resumed(path: Path, wanted: Manifest, opens_instant: Callable[[int], bool] | None) -> Manifest:
    """Return the manifest to resume from, with the stored pieces that are still usable."""
    found = read_manifest(path)
    _check_same_search(path, found, wanted)
    noted = {piece.begin: piece for piece in [*found.pieces, *read_journal(path)]}
    pieces = [
        piece
        for _, piece in sorted(noted.items())
        if piece.file is None or (path / piece.file).exists()
    ]
    if found.engine != wanted.engine:
        bounds = {link for piece in pieces if piece.stretch for link in piece.stretch[:2]}
        kept = _whole_instants(pieces, opens_instant or bounds.__contains__)
        if len(kept) < len(pieces):
            log.warning("%s was begun by another version: its unfinished instants start over", path)
        pieces = kept
    finished = found.finished and len(pieces) == len(noted)
    return wanted._replace(finished=finished, pieces=pieces, stretch_rows=found.stretch_rows)


def _whole_instants(pieces: list[Piece], opens_instant: Callable[[int], bool]) -> list[Piece]:
    """Return the pieces that together cover whole instants, and drop the others.

    Only those can be reused from another version, which may order an instant's search differently.
    """

    def is_boundary(tree_path: TreePath) -> bool:
        return len(tree_path) == 1 and opens_instant(tree_path[0])

    kept: list[Piece] = []
    chain: list[Piece] = []
    for piece in pieces:
        if is_boundary(piece.begin):
            chain = [piece]
        else:
            chain = [*chain, piece] if chain and chain[-1].end == piece.begin else []
        if is_boundary(piece.end):
            kept, chain = kept + chain, []
    return kept
