"""Checking output paths, and writing files atomically."""

import errno
import io
import itertools
import logging
import os
import re
import stat
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, BinaryIO

from ..errors import InputError, require
from ..reading.files.opening import may_hold_links, read_with
from ..system.space import DiskGuard

log = logging.getLogger("mlcliq")

FileName = str | os.PathLike[str]

FORMATS = ("text", "csv", "jsonl", "parquet", "hif", "gexf")
_EXTENSIONS = {
    ".csv": "csv",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".parquet": "parquet",
    ".pq": "parquet",
    ".hif": "hif",
    ".gexf": "gexf",
}
# Extensions of formats that mlcliq does not write. Other programs would misread text so named.
_FOREIGN_EXTENSIONS = re.compile(
    r"\.(json|tsv|xlsx?|ods|feather|arrow|h5|hdf5|pkl|pickle|np[yz]|xml|html|png|svg|pdf"
    r"|graphml|gml|net|paj|pajek|dot|gv|gdf|gephi|gt|g6|graph6|mtx|ncol|lgl|adjlist|edgelist|cx2?"
    r"|db|sqlite3?|duckdb|orc|avro|ipc|hdf|nc|zarr|mat|rds|rda|rdata|dta|sav|ya?ml|toml|ipynb"
    r"|xls[mb]|docx?|htm|jpe?g|gif|tiff?|eps|zip|tar|tgz|bz2|xz|zstd?|lz4|rar|7z)"
)
_GZIP_LEVEL = 3
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_RETRY_DELAYS = (0.01, 0.1, 0.5)  # seconds


def check_output(
    path: FileName | None, format: str | None = None, inputs: Iterable[FileName] = ()
) -> str:
    """Return the output's format, or raise `InputError` if it cannot or must not be written."""
    name = _name(path)
    if format is None:
        format = "text" if name is None else _format_of(name)
    elif format not in FORMATS:
        raise InputError(f"format is {format!r}, but it must be one of {', '.join(FORMATS)}")
    check_destination(path, inputs)
    if format == "parquet":
        if name is None and sys.stdout.isatty():
            raise InputError("Parquet cannot be written to a terminal: name a file with -o")
        if _gzipped(name):
            raise InputError(f"{name}: Parquet is compressed already, so leave out .gz")
        require("pyarrow.parquet", "parquet", "writing Parquet")
    return format


def check_destination(path: FileName | None, inputs: Iterable[FileName] = ()) -> None:
    """Raise `InputError` if `path` cannot be written, or is one of `inputs` under any name."""
    name = _name(path)
    found = _status(1 if name is None else name)
    if found and stat.S_ISREG(found.st_mode):
        if name and read_with(name, filter(None, _names(inputs))) and may_hold_links(name):
            raise InputError(
                f"{name} is in the folder of the input, and would be read as links and then "
                "replaced: write to another folder, or remove that file if it holds cliques"
            )
        for source in _names(inputs):
            other = _status(source or 0)
            if other and os.path.samestat(found, other):
                shown = name or "standard output"
                raise InputError(f"{shown} is also the input: write to another file")
    if name is None:
        return
    if not name:
        raise InputError("the name of the output is empty")
    if os.path.isdir(name) or not os.path.basename(name):
        raise InputError(f"{name} is a folder, where the name of a file is needed")
    if found and _descriptor(name) is None and not os.access(name, os.W_OK):
        raise InputError(f"cannot write {name}: it is read-only")
    if not _written_directly(name):
        folder = os.path.dirname(os.path.realpath(name))
        if not os.path.isdir(folder):
            raise InputError(f"cannot write {name}: there is no folder {folder}")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"cannot write {name}: the folder {folder} is read-only")


@contextmanager
def whole_file(path: FileName) -> Iterator[BinaryIO]:
    """Open a binary file that is renamed to `path` only if the `with` block does not raise.

    Until then it is `.NAME.*.tmp` in the same folder. A symbolic link is followed, and a replaced
    file's permissions are kept. A device or a pipe is written directly. If the rename fails, the
    file is kept under another name, which the `OSError` gives.
    """
    name = os.path.expanduser(path)
    if _written_directly(name):
        # If it were reopened, a redirected /dev/stdout would not share the shell's file offset.
        descriptor = _descriptor(name)
        with (
            errors_naming(name),
            open(name if descriptor is None else os.dup(descriptor), "wb") as file,
        ):
            yield file
        return
    target = os.path.realpath(name)
    folder, base = os.path.split(target)
    temporary = os.path.join(folder, f".{base[:50]}.{os.urandom(6).hex()}.tmp")
    try:
        with errors_naming(name), open(temporary, "xb") as file:
            with suppress(OSError):  # there is no earlier file, or the disk keeps no permissions
                os.chmod(temporary, os.stat(target).st_mode & 0o777)
            yield file
            file.flush()
            os.fsync(file.fileno())
    except BaseException as error:
        with suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.filename == temporary:
            raise OSError(error.errno, error.strerror, name) from None
        raise
    try:
        move(temporary, target)
    except FileNotFoundError:
        raise
    except OSError as error:
        kept = temporary
        with suppress(OSError):
            os.rename(temporary, beside := _free_name(target))
            kept = beside
        raise OSError(
            error.errno,
            f"{name} cannot be replaced ({error.strerror}), and may be open in another program: "
            f"the result is kept as {kept}",
        ) from None


@contextmanager
def errors_naming(name: str) -> Iterator[None]:
    """Add the file name `name` to an `OSError` for lack of space, which otherwise names no file."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_SPACE and error.strerror == os.strerror(error.errno):
            error.filename = error.filename or name
        raise


def move(source: FileName, target: FileName) -> None:
    """Rename a file, replacing `target`, and retry after a `PermissionError`.

    Windows refuses while either file is open, and a virus scanner opens each new file briefly.
    """
    for delay in _RETRY_DELAYS:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(delay)
    return os.replace(source, target)


def _free_name(path: str) -> str:
    """Return an unused path beside `path`, such as cliques-1.csv.gz for cliques.csv.gz."""
    folder, base = os.path.split(path)
    stem, dot, extensions = base.partition(".")
    names = (os.path.join(folder, f"{stem}-{n}{dot}{extensions}") for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


class Sink(io.RawIOBase):
    """An unbuffered file that passes each write to `send`, or discards it once `abandoned`."""

    abandoned = False

    def __init__(self, send: Callable[[Any], object]) -> None:
        self._send = send

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if not self.abandoned:
            self._send(data)
        return len(data)


def folder_of(path: FileName | None) -> str | None:
    """Return the folder of an output path, or None for a pipe or a device."""
    if (name := _name(path)) is None or _written_directly(name):
        return None
    return os.path.dirname(os.path.realpath(name))


def guard_for(path: FileName | None) -> DiskGuard | None:
    """Return a guard against filling the disk of `path`, or None for a pipe or the like."""
    if (folder := folder_of(path)) is None:
        return None
    return DiskGuard(
        folder, f"{_name(path)} was not written: free some space, or keep fewer cliques"
    )


@contextmanager
def sink(path: FileName | None, guard: DiskGuard | None = None) -> Iterator[Sink]:
    """Open standard output, or else `path` as a `whole_file`, gzipped if its name ends in .gz."""
    name = _name(path)
    if name is None:
        sys.stdout.flush()
        if not hasattr(sys.stdout, "buffer"):  # as in a notebook
            yield Sink(lambda data: sys.stdout.write(str(data, "utf-8")))
            return
    with (
        errors_naming(name or "standard output"),
        nullcontext(sys.stdout.buffer) if name is None else whole_file(name) as file,
    ):

        def send(data: Any) -> None:
            rest = memoryview(data)
            if guard:
                guard.take(rest.nbytes)
            while rest:  # unbuffered standard output may accept only some of the bytes
                rest = rest[file.write(rest) :]
            file.flush()

        if _gzipped(name):
            packer = zlib.compressobj(_GZIP_LEVEL, wbits=16 + zlib.MAX_WBITS)
            yield Sink(lambda data: send(packer.compress(data)))
            send(packer.flush())
        else:
            yield Sink(send)


def _name(path: FileName | None) -> str | None:
    """Return the path as a string, or None for standard input or output."""
    return None if path is None or path == "-" else os.path.expanduser(path)


def _names(paths: Iterable[FileName]) -> list[str | None]:
    return list(map(_name, [paths] if isinstance(paths, str | os.PathLike) else paths))


def warn_if_read_later(path: FileName | None, inputs: Iterable[FileName]) -> None:
    """Warn if text output goes into an input folder.

    The text format has no header, so a later read of that folder would take the cliques for links.
    """
    if (name := _name(path)) and read_with(name, filter(None, _names(inputs))):
        log.warning(
            "%s is in the folder of the input: move it before that folder is read again", name
        )


def _gzipped(name: str | None) -> bool:
    return name is not None and name.lower().endswith(".gz")


def _format_of(name: str) -> str:
    plain = name.lower().removesuffix(".gz")
    extension = ".hif" if plain.endswith(".hif.json") else os.path.splitext(plain)[1]
    if _FOREIGN_EXTENSIONS.fullmatch(extension):
        raise InputError(
            f"{name}: mlcliq writes no {extension} files; end the name in .txt, .csv, .jsonl, "
            ".hif.json or .gexf, with or without .gz, or in .parquet, or give the format"
        )
    return _EXTENSIONS.get(extension, "text")


def _status(file: str | int) -> os.stat_result | None:
    try:
        return os.stat(file)
    except OSError:
        return None


def _written_directly(name: str) -> bool:
    """Whether `name` is a device, a pipe, or a file that this process has open."""
    found = _status(name)
    return found is not None and (not stat.S_ISREG(found.st_mode) or _descriptor(name) is not None)


def _descriptor(name: str) -> int | None:
    """Return the file descriptor that an existing path such as /dev/stdout refers to, or None."""
    while True:
        folder = os.path.realpath(os.path.dirname(name))
        if folder == os.path.realpath("/dev/fd"):
            return int(os.path.basename(name))
        if not os.path.islink(name):
            return None
        name = os.path.join(folder, os.readlink(name))
