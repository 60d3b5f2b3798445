"""The sink that writes a folder: workers write Parquet parts, and the search can be resumed."""

import hashlib
import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..engine import query
from ..engine.finder import Finder
from ..engine.query import ANY_SIZE
from ..engine.request import SearchRequest
from ..engine.runs import BlockRun
from ..engine.tally import by_size
from ..engine.tasks import Outcome, Store, TreePath
from ..errors import InputError, counted
from ..kinds import Maximal
from ..links import Links
from ..results.arrays import CliqueArrays
from ..results.counts import Summary
from ..storage.folder import Folder, in_inbox, open_folder, part_name
from ..storage.manifest import Manifest, Piece, StretchMark
from ..system.space import DiskGuard
from ..times import Clock
from .one_pass import OnePass
from .search import Search
from .sinks import summary_of
from .source import Whole

log = logging.getLogger("mlcliq")

_HASHED_AT_ONCE = 1 << 22  # items hashed at a time, so that Ctrl-C can interrupt


def write_folder(search: Search, path: Path, resume: bool) -> Summary:
    """Write the groups to the folder `path`, searching only the ranges that it lacks.

    For a whole stream, the manifest holds one checksum of the input. In one pass, each stretch has
    its own checksum.
    """
    source, marks = search.source, dict[int, StretchMark]()  # by a stretch's first link
    opens_instant = source.stream.opens_instant if isinstance(source, Whole) else None
    with open_folder(path, _manifest(search), resume, opens_instant) as folder:
        if isinstance(source, OnePass):
            source.stretch_rows = folder.manifest.stretch_rows or source.stretch_rows

        def missing_ranges(request: SearchRequest) -> SearchRequest:
            first, last, checksum = request.first, request.last, None
            if isinstance(source, OnePass):
                checksum = _checksum(request.links, request.template)
                marks[first] = first, last, checksum
            store = _writers(folder.inbox, request)
            return replace(request, ranges=folder.missing(first, last, checksum), store=store)

        done = _count_stored(folder, search)
        guard = DiskGuard(folder.path, "What is stored is kept: make room, and resume")
        with search.running(True, amend=missing_ranges, guard=guard, done=done) as outcomes:
            for request, outcome in outcomes:
                guard.take(folder.add(_piece(outcome, marks.get(request.first))))
        folder.end()
        if not any(piece.file for piece in folder.pieces):  # an empty part gives the schema
            end, mark = (source.links,), (source.links, source.links, "")
            name = _write(source.template, folder.inbox, end, end)
            folder.add(Piece(end, end, name, {}, 0, 0, None if opens_instant else mark))
    return summary_of(search, search.tally)


def _manifest(search: Search) -> Manifest:
    """Return the manifest of this search. A folder can be resumed only if its manifest matches."""
    source, options, tuning = search.source, search.options, query.TUNING
    # Maximal cliques get no "kind" entry, to match folders from versions that had no other kind.
    bounds: dict[str, Any] = {} if search.kind == Maximal() else {"kind": search.kind.to_json()}
    bounds["min_size"] = min(max(2, options.min_size), ANY_SIZE)
    bounds["max_size"] = options.max_size if (options.max_size or ANY_SIZE) < ANY_SIZE else None
    if isinstance(source, Whole):
        asked = query.Query.of(
            options, source.shortest, source.stream.clock, source.stream.half_open
        )
        inexact = float(Clock("float").decode(np.array([asked.floor.duration]))[0])
        bounds["min_duration"] = inexact or asked.trim / 10**source.stream.clock.digits
        bounds |= {"min_ticks": asked.trim, "method": options.method}
        checksum = _checksum(source.stream.links, source.template)
        if source.contacts:
            checksum += _checksum(source.contacts, source.template)
        return Manifest(checksum, bounds, source.request.finder.fingerprint(tuning), False, [])
    amount, unit = options.min_duration
    bounds["min_duration"] = f"{amount}s" if amount and unit == "seconds" else str(amount)
    bounds["method"] = options.method
    return Manifest("", bounds, Finder().fingerprint(tuning), False, [], tuning.stretch_rows)


def _count_stored(folder: Folder, search: Search) -> int:
    """Add the folder's stored groups to the tally, and return how many links have been searched."""
    for piece in folder.pieces:
        counts = np.zeros(max(piece.size_counts, default=0) + 1, np.int64)
        counts[list(piece.size_counts)] = list(piece.size_counts.values())
        search.tally.add(counts, piece.leaves, piece.maximal_leaves)
    if folder.pieces:
        log.info("resuming after %s", counted(search.tally.size_counts.sum(), search.kind.noun))
    return sum(piece.end[0] - piece.begin[0] for piece in folder.pieces)


def _piece(outcome: Outcome, stretch: StretchMark | None) -> Piece:
    counts, leaves = by_size(outcome.size_counts), (outcome.leaves, outcome.maximal_leaves)
    return Piece(outcome.begin, outcome.reached, outcome.file, counts, *leaves, stretch)


def _checksum(links: Links, template: CliqueArrays) -> str:
    """Return a SHA-256 of the links, labels and clock, whatever file they came from.

    For groups other than maximal cliques it also covers the kind's name, so that a version of
    mlcliq without kinds refuses to resume the folder.
    """
    clock, labels, kind = template.clock, template.labels, template.info.kind
    about = f"{len(links.u)} {clock.kind} {clock.digits} {clock.zone} {bool(template.half_open)}"
    digest = hashlib.sha256(about.encode())
    if kind != Maximal():
        digest.update(type(kind).__name__.encode())
    for column in links:
        for first in range(0, len(column), _HASHED_AT_ONCE):
            digest.update(column[first : first + _HASHED_AT_ONCE].data)
    for first in range(0, len(labels), _HASHED_AT_ONCE):
        digest.update(ascii(labels[first : first + _HASHED_AT_ONCE].tolist()).encode())
    return digest.hexdigest()


def _write(cliques: CliqueArrays, inbox: Path, begin: TreePath, end: TreePath) -> str:
    from ..storage.parquet import write_part

    name = part_name(begin, end)
    try:
        write_part(cliques, in_inbox(inbox, name))
    except FileNotFoundError:
        raise InputError(
            f"a worker does not see the folder {inbox.parent}: it must be shared by all workers, "
            "under that same path"
        ) from None
    return name


@dataclass(frozen=True)
class _PartWriter:
    """The `Store` of a task: it writes the task's batch into the inbox, if the batch has groups."""

    inbox: Path
    template: CliqueArrays
    codes: np.ndarray | None  # the stream's codes for the template's labels, if they are a subset

    def __call__(self, outcome: Outcome) -> str | None:
        batch = outcome.batch
        if not len(batch.start):
            return None
        if self.codes is not None:
            batch = batch._replace(members=self.codes.searchsorted(batch.members).astype(np.int32))
        return _write(self.template.with_arrays(*batch), self.inbox, outcome.begin, outcome.reached)


def _writers(inbox: Path, request: SearchRequest) -> Callable[[BlockRun], Store]:
    """Return a function that makes the `Store` for a block run.

    A remote worker is sent only the labels that the groups of its block run can contain.
    """
    template, labels = request.template, request.template.labels
    # String labels are stored differently if they are mixed with labels of other types. So if the
    # stream has a label that is not a string, every subset of the labels includes one.
    others = (code for code, label in enumerate(labels) if not isinstance(label, str))
    other = np.array([next(others, 0)], np.int32)

    def writer(run: BlockRun) -> Store:
        if len(labels) <= 2 * len(run.links.u) or not request.finder.keeps_to_run:
            return _PartWriter(inbox, template, None)
        codes = np.unique(np.concatenate([run.links.u, run.links.v, other]))
        return _PartWriter(inbox, replace(template, labels=labels[codes]), codes)

    return writer
