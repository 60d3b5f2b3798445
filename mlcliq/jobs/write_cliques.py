"""`write_cliques`: a search whose workers write Parquet parts, and which can be resumed."""

import hashlib
import logging
import os
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ..cliques import CliqueArrays, Summary, no_cliques
from ..engine import query
from ..engine.runs import Run
from ..engine.schedule import Order
from ..engine.tally import Tally
from ..engine.tasks import Outcome
from ..errors import InputError, require
from ..links import Links
from ..options import takes_options
from ..storage.folder import Folder, check_folder, in_inbox, open_folder, part_name
from ..storage.manifest import Manifest, Piece, StretchMark
from ..system.space import DiskGuard
from ..times import Clock
from .one_pass import OnePass
from .options import Searching, StreamingOptions
from .search import ANY_SIZE, Job, size_bounds

log = logging.getLogger("mlcliq")

_HASHED_AT_ONCE = 1 << 22  # items, between two chances for Ctrl-C


@takes_options
def write_cliques(
    data: Any,
    folder: str | os.PathLike[str],
    *,
    resume: bool = False,
    **options: Unpack[StreamingOptions],
) -> Summary:
    """Store the maximal cliques in a folder of Parquet parts, in bounded memory.

    `pandas.read_parquet(folder)` and `read_cliques(folder)` open the result. With an executor the
    workers write the parts, so they must all see the folder under the same path. A folder holds
    a whole search, so `limit` is refused.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        folder: A new or empty folder, or with `resume` one that this search was begun in.
        resume: Whether to go on from what the folder holds, doing only the missing work. The
            input, the bounds, the method and `streaming` must be the same;
            the workers need not be.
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
    return (_in_one_pass if options.get("streaming") else _at_once)(data, options, path, resume)


def _at_once(data: Any, options: Mapping[str, Any], path: Path, resume: bool) -> Summary:
    job = Job.on(data, options)
    stream, asked = job.stream, job.query
    shortest = float(Clock("float").decode(np.array([asked.floor.duration]))[0])
    duration = shortest or asked.trim / 10**stream.clock.digits
    bounds = _bounds(job.options, min_duration=duration, min_ticks=asked.trim)
    wanted = Manifest(_checksum(stream.links, job.like), bounds, _engine(), False, [])
    with open_folder(path, wanted, resume, stream.opens_instant) as folder:
        done = sum(piece.end[0] - piece.begin[0] for piece in folder.pieces)
        room = _resume(folder, job.tally)
        plan: dict[str, Any] = {
            "ranges": folder.missing(0, len(stream)),
            "store": _writers(folder.inbox, job.like, None),
        }
        _store(job.outcomes(listing=True, done=done, room=room, **plan), folder, room)
        _end(folder, job.like, len(stream), None)
    return job.summary(job.tally)


def _in_one_pass(data: Any, options: Mapping[str, Any], path: Path, resume: bool) -> Summary:
    job = OnePass(data, options, steady=True)
    amount, unit = job.options.min_duration
    duration = f"{amount}s" if amount and unit == "seconds" else str(amount)
    wanted = Manifest(
        "", _bounds(job.options, min_duration=duration), _engine(), False, [], job.stretch_rows
    )
    with open_folder(path, wanted, resume, None) as folder:

        def plan(order: Order, like: CliqueArrays) -> Order:
            checksum = _checksum(order.links, like)
            ranges = folder.missing(order.first, order.last, checksum)
            store = _writers(folder.inbox, like, (order.first, order.last, checksum))
            return replace(order, ranges=ranges, store=store)

        job.stretch_rows = folder.manifest.stretch_rows or job.stretch_rows
        room = _resume(folder, job.search.tally)
        _store(job.outcomes(listing=True, plan=plan), folder, room)
        links = job.search.links
        _end(folder, job.like, links, (links, links, ""))
    return job.summary()


def _resume(folder: Folder, tally: Tally) -> DiskGuard:
    """Count what is stored, and give the room for the rest."""
    for piece in folder.pieces:
        tally.add(_dense(piece.size_counts), piece.leaves, piece.maximal_leaves)
    if folder.pieces:
        log.info("resuming after %s cliques", f"{tally.size_counts.sum():,}")
    return DiskGuard(folder.path, "What is stored is kept: make room, and resume")


def _store(outcomes: Generator[Outcome, None, None], folder: Folder, room: DiskGuard) -> None:
    with closing(outcomes):
        for outcome in outcomes:
            room.take(folder.add(outcome.batch))


def _end(folder: Folder, like: CliqueArrays, links: int, stretch: StretchMark | None) -> None:
    folder.end()
    if not any(piece.file for piece in folder.pieces):  # readers need a part for the columns
        name = _write(like, folder.inbox, (links,), (links,))
        folder.add(Piece((links,), (links,), name, {}, 0, 0, stretch))


def _dense(size_counts: dict[int, int]) -> np.ndarray:
    sizes = range(max(size_counts, default=0) + 1)
    return np.array([size_counts.get(size, 0) for size in sizes], np.int64)


def _bounds(options: Searching, **duration: Any) -> dict[str, Any]:
    least, most = size_bounds(options)
    sizes = {"min_size": least, "max_size": None if most == ANY_SIZE else most}
    return {**sizes, **duration, "method": options.method}


def _engine() -> str:
    return query.TUNING.fingerprint()


def _checksum(links: Links, like: CliqueArrays) -> str:
    """Of the links, their nodes and their times, whatever file they came from."""
    clock, labels = like.clock, like.labels
    about = f"{len(links.u)} {clock.kind} {clock.digits} {clock.zone} {bool(like.half_open)}"
    digest = hashlib.sha256(about.encode())
    for column in links:
        for first in range(0, len(column), _HASHED_AT_ONCE):
            digest.update(column[first : first + _HASHED_AT_ONCE].data)
    for first in range(0, len(labels), _HASHED_AT_ONCE):
        digest.update(ascii(labels[first : first + _HASHED_AT_ONCE].tolist()).encode())
    return digest.hexdigest()


def _write(cliques: CliqueArrays, inbox: Path, begin: tuple[int, ...], end: tuple[int, ...]) -> str:
    from ..storage.parquet import write_part

    name = part_name(begin, end)
    try:
        write_part(cliques, in_inbox(inbox, name))
    except FileNotFoundError:
        raise InputError(
            f"a worker does not see the folder {inbox.parent}: all must, under that path"
        ) from None
    return name


@dataclass(frozen=True)
class _PartWriter:
    """Runs on a worker: writes a task's batch, and returns just a note of it."""

    inbox: Path
    like: CliqueArrays
    codes: np.ndarray | None  # of the labels in `like`, if those are not all of the stream's
    stretch: StretchMark | None

    def __call__(self, outcome: Outcome) -> Piece:
        batch, name = outcome.batch, None
        if self.codes is not None:
            members = np.searchsorted(self.codes, batch.members).astype(np.int32)
            batch = batch._replace(members=members)
        cliques = self.like.like(*batch)
        if len(cliques):
            name = _write(cliques, self.inbox, outcome.begin, outcome.reached)
        counts = {size: n for size, n in enumerate(np.bincount(cliques.sizes).tolist()) if n}
        leaves = outcome.leaves, outcome.maximal_leaves
        return Piece(outcome.begin, outcome.reached, name, counts, *leaves, self.stretch)


def _writers(
    inbox: Path, like: CliqueArrays, stretch: StretchMark | None
) -> Callable[[Run], _PartWriter]:
    labels = like.labels
    # Names among other nodes are stored otherwise than names alone, so one other always goes along.
    others = (code for code, label in enumerate(labels) if not isinstance(label, str))
    other = np.array([next(others, 0)], np.int32)

    def writer(run: Run) -> _PartWriter:
        if len(labels) <= 2 * len(run.links.u):  # as for every run that stays in this process
            return _PartWriter(inbox, like, None, stretch)
        codes = np.unique(np.concatenate([run.links.u, run.links.v, other]))
        few = no_cliques(labels[codes], like.clock, like.half_open)
        return _PartWriter(inbox, few, codes, stretch)

    return writer
