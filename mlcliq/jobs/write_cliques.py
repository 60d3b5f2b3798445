"""`write_cliques`: a search whose workers write Parquet parts, and which can be resumed."""

import hashlib
import logging
import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ..cliques import CliqueArrays, Summary, no_cliques
from ..engine import query
from ..engine.runs import Run
from ..engine.tasks import Outcome
from ..errors import InputError, require
from ..options import takes_options
from ..storage.folder import check_folder, open_folder, part_name
from ..storage.manifest import Manifest, Piece
from ..stream import StreamArrays
from ..system.room import DiskRoom
from .options import JobOptions
from .search import ANY_SIZE, Job

log = logging.getLogger("mlcliq")

_HASHED_AT_ONCE = 1 << 22  # items, between two chances for Ctrl-C


@takes_options
def write_cliques(
    data: Any,
    folder: str | os.PathLike[str],
    *,
    resume: bool = False,
    **options: Unpack[JobOptions],
) -> Summary:
    """Store the maximal cliques in a folder of Parquet parts, in bounded memory.

    `pandas.read_parquet(folder)` and `read_cliques(folder)` open the result. With an executor the
    workers write the parts, so they must all see the folder under the same path. A folder holds
    a whole search, so `limit` is refused.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        folder: A new or empty folder, or with `resume` one that this search was begun in.
        resume: Whether to go on from what the folder holds, doing only the missing work. The
            input, the bounds and the method must be the same; the workers need not be.
        {options}

    Returns:
        The summary of all the cliques in the folder.

    >>> import tempfile, mlcliq
    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     summary = write_cliques(links, folder, columns="start,end,u,v", min_size=3)
    ...     list(mlcliq.read_cliques(folder))
    [Clique(nodes=('a', 'b', 'c'), start=3, end=5)]
    """
    require("pyarrow.parquet", "parquet", "writing Parquet")
    if options.get("limit") is not None:
        raise InputError("a folder holds a whole search, so it takes no limit: write to a file")
    path = Path(folder).expanduser().absolute()
    check_folder(path, resume)
    job = Job.on(data, options)
    links = len(job.stream)

    with open_folder(path, _describe(job), resume, job.stream.opens_instant) as written:
        done = sum(piece.end[0] - piece.begin[0] for piece in written.pieces)
        for piece in written.pieces:
            job.tally.add(_dense(piece.size_counts), piece.leaves, piece.maximal_leaves)
        if written.pieces:
            log.info("resuming after %s cliques", f"{job.tally.size_counts.sum():,}")
        plan: dict[str, Any] = {"ranges": written.missing(links), "store": _writers(path, job.like)}
        room = DiskRoom(path, "What is stored is kept: make room, and resume")
        with closing(job.outcomes(listing=True, done=done, room=room, **plan)) as outcomes:
            for outcome in outcomes:
                written.add(outcome.batch)
                room.take(_bytes_of(outcome.batch, path))
        if not any(piece.file for piece in written.pieces):  # readers need a part for the columns
            name = _write(job.like, path, (links,), (links,))
            written.add(Piece((links,), (links,), name, {}, 0, 0))
    return job.summary(job.tally)


def _bytes_of(piece: Piece, folder: Path) -> int:
    with suppress(FileNotFoundError):  # a shared disk may show a worker's part late
        return (folder / piece.file).stat().st_size if piece.file else 0
    return 0


def _dense(size_counts: dict[int, int]) -> np.ndarray:
    sizes = range(max(size_counts, default=0) + 1)
    return np.array([size_counts.get(size, 0) for size in sizes], np.int64)


def _describe(job: Job) -> Manifest:
    clock = job.stream.clock
    options = {
        "min_size": job.min_size,
        "max_size": None if job.max_size == ANY_SIZE else job.max_size,
        "min_duration": job.shortest or job.trim / 10**clock.digits,
        "min_ticks": job.trim,
        "method": job.options.method,
    }
    return Manifest(_fingerprint(job.stream), options, query.TUNING.fingerprint(), False, [])


def _fingerprint(stream: StreamArrays) -> str:
    """A checksum of the links, their nodes and their times, whatever file they came from."""
    clock, labels = stream.clock, stream.labels
    about = f"{len(stream)} {clock.kind} {clock.digits} {clock.zone} {bool(stream.half_open)}"
    digest = hashlib.sha256(about.encode())
    for column in stream.links:
        for first in range(0, len(column), _HASHED_AT_ONCE):
            digest.update(column[first : first + _HASHED_AT_ONCE].data)
    for first in range(0, len(labels), _HASHED_AT_ONCE):
        digest.update(ascii(labels[first : first + _HASHED_AT_ONCE].tolist()).encode())
    return digest.hexdigest()


def _write(
    cliques: CliqueArrays, folder: Path, begin: tuple[int, ...], end: tuple[int, ...]
) -> str:
    from ..storage.parquet import write_part

    name = part_name(begin, end)
    write_part(cliques, folder / name)
    return name


@dataclass(frozen=True)
class _PartWriter:
    """Runs on a worker: writes a task's batch, and returns just a note of it."""

    folder: Path
    like: CliqueArrays
    codes: np.ndarray | None  # of the labels in `like`, if those are not all of the stream's

    def __call__(self, outcome: Outcome) -> Piece:
        batch, name = outcome.batch, None
        if self.codes is not None:
            members = np.searchsorted(self.codes, batch.members).astype(np.int32)
            batch = batch._replace(members=members)
        cliques = self.like.like(*batch)
        if len(cliques):
            name = _write(cliques, self.folder, outcome.begin, outcome.reached)
        counts = {size: n for size, n in enumerate(np.bincount(cliques.sizes).tolist()) if n}
        leaves = outcome.leaves, outcome.maximal_leaves
        return Piece(outcome.begin, outcome.reached, name, counts, *leaves)


def _writers(folder: Path, like: CliqueArrays) -> Callable[[Run], _PartWriter]:
    labels = like.labels
    # Names among other nodes are stored otherwise than names alone, so one other always goes along.
    others = (code for code, label in enumerate(labels) if not isinstance(label, str))
    other = np.array([next(others, 0)], np.int32)

    def writer(run: Run) -> _PartWriter:
        if len(labels) <= 2 * len(run.links.u):  # as for every run that stays in this process
            return _PartWriter(folder, like, None)
        codes = np.unique(np.concatenate([run.links.u, run.links.v, other]))
        few = no_cliques(labels[codes], like.clock, like.half_open)
        return _PartWriter(folder, few, codes)

    return writer
