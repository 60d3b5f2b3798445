"""A folder of Parquet parts while it is being written.

A part counts once its piece is in the journal or the manifest. Any other part is what a crash or
a lost worker left, and is removed.
"""

import errno
import hashlib
import logging
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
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

log = logging.getLogger("mlcliq")

Place = tuple[int, ...]

_PART = re.compile(r"part-\d{10}[0-9a-f]*-[0-9a-f]{12}\.parquet")
_TEMPORARY = re.compile(rf"\.(part-\d{{10}}.*|{re.escape(MANIFEST)})\.[0-9a-f]{{12}}\.tmp")


def part_name(begin: Place, end: Place) -> str:
    """A name for this range alone, which sorts as the ranges do."""
    steps = "".join(f"{len(digits):x}{digits}" for digits in map("{:x}".format, begin[1:]))
    tag = hashlib.sha256(repr((begin, end)).encode()).hexdigest()[:12]
    return f"part-{begin[0]:010d}{steps[:100]}-{tag}.parquet"


def check_folder(path: Path, resume: bool) -> None:
    """Refuse a folder that holds anything but a search to be resumed."""
    if not path.exists():
        return
    if not path.is_dir():
        raise InputError(f"{path} is a file, where a folder is needed")
    if (path / MANIFEST).exists():
        read_manifest(path)
        if not resume:
            raise InputError(
                f"{path} holds a search already: go on with resume=True or --resume, "
                "or give another folder"
            )
    elif any(name != JOURNAL and not _TEMPORARY.fullmatch(name) for name in os.listdir(path)):
        raise InputError(f"{path} holds other files: give a new or empty folder")


class Folder:
    """The pieces that are done, and those that are not. Get one from `open_folder`."""

    def __init__(self, path: Path, manifest: Manifest, journal: BinaryIO) -> None:
        self.pieces = sorted(manifest.pieces, key=lambda piece: piece.begin)
        self._path, self._manifest, self._journal = path, manifest, journal

    def missing(self, links: int) -> list[tuple[Place, Place]]:
        """The ranges of the search that no piece covers."""
        begins = [(0,), *(piece.end for piece in self.pieces)]
        ends = [*(piece.begin for piece in self.pieces), (links,)]
        return [(begin, end) for begin, end in zip(begins, ends, strict=True) if begin < end]

    def add(self, piece: Piece) -> None:
        """Note a piece whose part is in place."""
        self._journal.write(journal_line(piece))
        self._journal.flush()
        self.pieces.append(piece)

    def save(self, finished: bool) -> None:
        """Move the journal into the manifest, and remove the parts that do not count."""
        self.pieces.sort(key=lambda piece: piece.begin)
        counted = {piece.file for piece in self.pieces}
        for name in os.listdir(self._path):
            if _TEMPORARY.fullmatch(name) or (_PART.fullmatch(name) and name not in counted):
                (self._path / name).unlink(missing_ok=True)
        write_manifest(self._path, self._manifest._replace(finished=finished, pieces=self.pieces))
        self._journal.truncate(0)


@contextmanager
def open_folder(
    path: Path, wanted: Manifest, resume: bool, opens_instant: Callable[[int], bool]
) -> Iterator[Folder]:
    """Start or resume the search `wanted`, and mark it finished if the block ends well."""
    check_folder(path, resume)
    path.mkdir(parents=True, exist_ok=True)
    if (path / MANIFEST).exists():
        _check_same_search(path, read_manifest(path), wanted)
    with open(path / JOURNAL, "ab") as journal:
        _lock(journal, path)
        pieces = _pieces_to_keep(path, wanted, opens_instant) if (path / MANIFEST).exists() else []
        folder = Folder(path, wanted._replace(pieces=pieces), journal)
        folder.save(finished=False)
        yield folder
        folder.save(finished=True)
    (path / JOURNAL).unlink(missing_ok=True)


def _lock(journal: BinaryIO, path: Path) -> None:
    """Keep a second run out, where the system has locks. The lock ends with the process."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise InputError(f"another run is writing to {path}") from None


def _check_same_search(path: Path, found: Manifest, wanted: Manifest) -> None:
    if found.input != wanted.input:
        raise InputError(
            f"{path} was begun on another input, or with another delta, columns or half_open"
        )
    for name, value in wanted.options.items():
        if found.options.get(name) != value:
            raise InputError(
                f"{path} was begun with other options: its {name} is {found.options.get(name)}, "
                f"not {value}"
            )


def _pieces_to_keep(
    path: Path, wanted: Manifest, opens_instant: Callable[[int], bool]
) -> list[Piece]:
    found = read_manifest(path)
    noted = {piece.begin: piece for piece in [*found.pieces, *read_journal(path)]}
    pieces = [
        piece
        for _, piece in sorted(noted.items())
        if piece.file is None or (path / piece.file).exists()
    ]
    if found.engine == wanted.engine:
        return pieces

    # Another version orders the search within an instant in its own way: keep whole instants.
    def is_boundary(place: Place) -> bool:
        return len(place) == 1 and opens_instant(place[0])

    kept: list[Piece] = []
    chain: list[Piece] = []
    for piece in pieces:
        if is_boundary(piece.begin):
            chain = [piece]
        else:
            chain = [*chain, piece] if chain and chain[-1].end == piece.begin else []
        if is_boundary(piece.end):
            kept, chain = kept + chain, []
    if len(kept) < len(pieces):
        log.warning("%s was begun by another version: its unfinished instants start over", path)
    return kept
