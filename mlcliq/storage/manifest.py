"""The manifest and journal of a folder of Parquet parts. docs/large-runs.md gives the format."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..system.notices import option
from .output_files import whole_file

MANIFEST = "_mlcliq.json"
JOURNAL = "_mlcliq.journal"
VERSION = 2  # of folders written in one pass; other folders are written as version 1

StretchMark = tuple[int, int, str]
"""A stretch of one pass: its first link, the link after its last, and its checksum."""


class Piece(NamedTuple):
    """A range of tree paths that has been searched, with its counts and the name of its part."""

    begin: tuple[int, ...]
    end: tuple[int, ...]
    file: str | None  # None if it found no clique
    size_counts: dict[int, int]
    leaves: int
    maximal_leaves: int
    stretch: StretchMark | None = None

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if name != "stretch" or value}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Piece":
        file = fields["file"]
        if file is not None and os.path.basename(file) != file:
            raise ValueError(f"{file} is not in the folder")
        stretch = fields.get("stretch")
        return cls(
            tuple(map(int, fields["begin"])),
            tuple(map(int, fields["end"])),
            file,
            {int(size): int(count) for size, count in fields["size_counts"].items()},
            int(fields["leaves"]),
            int(fields["maximal_leaves"]),
            stretch and (int(stretch[0]), int(stretch[1]), str(stretch[2])),
        )


class Manifest(NamedTuple):
    input: str  # a fingerprint of the stream
    options: dict[str, Any]
    engine: str  # a fingerprint of the search tree, to which the pieces' tree paths refer
    finished: bool
    pieces: list[Piece]  # sorted; in an unfinished folder, the newest pieces are in the journal
    stretch_rows: int | None = None  # only in one pass, where the pieces hold the input's checksums


def write_manifest(folder: Path, manifest: Manifest) -> None:
    fields = {"format": "mlcliq cliques", "version": VERSION, **manifest._asdict()}
    fields["pieces"] = [piece.to_json() for piece in manifest.pieces]
    if manifest.stretch_rows is None:
        fields["version"] = 1
        del fields["stretch_rows"]
    with whole_file(folder / MANIFEST) as file:
        file.write(json.dumps(fields).encode() + b"\n")


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        fields = json.loads(path.read_bytes())
        if fields["version"] not in (1, VERSION):
            raise InputError(
                f"{folder} is in version {fields['version']} of the format, and this mlcliq "
                f"reads up to version {VERSION}: upgrade it"
            )
        pieces = [Piece.from_json(piece) for piece in fields["pieces"]]
        options, finished = dict(fields["options"]), fields["finished"] is True
        rows = max(1, int(fields["stretch_rows"])) if fields["version"] > 1 else None
        return Manifest(fields["input"], options, fields["engine"], finished, pieces, rows)
    except FileNotFoundError:
        raise InputError(f"{folder} is not a folder of cliques: it has no {MANIFEST}") from None
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def journal_line(piece: Piece) -> bytes:
    return json.dumps(piece.to_json()).encode() + b"\n"


def read_journal(folder: Path) -> list[Piece]:
    """Return the pieces added since the manifest was written, up to a line truncated by a crash."""
    pieces = []
    for line in (folder / JOURNAL).read_bytes().splitlines():
        try:
            pieces.append(Piece.from_json(json.loads(line)))
        except (ValueError, LookupError, TypeError, AttributeError):
            break
    return pieces


def finished_manifest(folder: str) -> Manifest:
    manifest = read_manifest(Path(folder))
    if not manifest.finished:
        raise InputError(
            f"{folder} is unfinished: run the search again with {option('resume', True)}"
        )
    return manifest
