"""Compiled kernels on disk.

This takes the place of numba's cache, which notices a change to a kernel's own file only, ignores
its settings, fails on a damaged file, and has an index that two processes can spoil. Here a file's
name says all that its code depends on, so there is no index, and nothing to lock.

The files are pickles, and loading one runs code. So none is loaded that anyone could have written.
"""

import functools
import hashlib
import logging
import os
import re
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from ..system.sources import is_module, source_of

log = logging.getLogger("mlcliq")

UNUSED_DAYS = 60  # after which a folder is removed

_IMPORT = r"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)"
_FOLDER_MODE, _FILE_MODE = 0o775, 0o664  # at most, whatever the umask


class KernelFiles:
    """A kernel's files, one for each signature: a checksum, and the pickled code.

    They are in a folder for their `key`: the state of the sources, the kind of processor, and the
    versions and settings. Names are short, as a path on Windows may have only 260 characters.
    """

    def __init__(self, name: str, key: str) -> None:
        self._name, self._folder = name, _digest(key)

    @property
    def writable_folder(self) -> Path | None:
        folder = (root := writable_root()) and root / self._folder
        if folder and _is_world_writable(folder):
            _warn_of_world_writable(folder)
            return None
        return folder

    def awaits_saving(self) -> bool:
        """Whether there is a place for the kernel, and it is in no cache yet."""
        stored = (
            file for root in _roots_in_use() for file in root.glob(f"{self._folder}/{self._name}-*")
        )
        return not any(map(_is_trusted, stored)) and self.writable_folder is not None

    def load(self, signature: str) -> bytes | None:
        """The code from the first cache that has it whole. That cache may be read-only."""
        for root in _roots_in_use():
            file = root / self._folder / self._file_name(signature)
            with suppress(OSError):
                content = file.read_bytes() if _is_trusted(file) else b""
                if content[:32] == hashlib.sha256(content[32:]).digest():
                    with suppress(OSError):
                        os.utime(file.parent)
                    return content[32:]
        return None

    def save(self, signature: str, code: bytes) -> None:
        if (folder := self.writable_folder) is None:
            return
        _remove_unused(folder.parent)
        try:
            _write(folder / self._file_name(signature), hashlib.sha256(code).digest() + code)
        except OSError as error:
            _warn_of_failed_save(folder.parent, error.strerror)

    def _file_name(self, signature: str) -> str:
        return f"{self._name}-{_digest(signature)}"


def module_of(kernel: Any) -> str:
    """Its name below this package, such as "search.sweep"."""
    return kernel.__module__.removeprefix(f"{__package__}.")


@functools.cache
def source_digest(module: str) -> str:
    """A checksum of a module of kernels, and of all the others that it imports."""
    source = source_of(f"kernels.{module}")
    return _digest(source + "".join(map(source_digest, _imported(source, module.split(".")))))


def _imported(source: str, module: list[str]) -> Iterator[str]:
    """The kernel modules behind each `from ..graph.lists import x` and `from . import state`."""
    for dots, path, names in re.findall(_IMPORT, source, re.MULTILINE):
        if len(dots) <= len(module):
            base = [*module[: -len(dots)], *filter(None, path.split("."))]
            for parts in (base, *([*base, name] for name in re.findall(r"\w+", names))):
                if is_module(".".join(["kernels", *parts])):
                    yield ".".join(parts)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@functools.cache
def _roots() -> list[Path]:
    """The caches, in order: that of numba's setting, the installation's, and the user's."""
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    parents = numba.config.CACHE_DIR, Path(__file__).parent / "__pycache__", user
    roots = [Path(parent, "mlcliq").absolute() for parent in parents if parent]
    if numba.config.CACHE_DIR and _is_world_writable(roots[0], roots[0].parent):
        _warn_of_world_writable(roots[0].parent)
    return [root for root in roots if not _is_world_writable(root, root.parent)]


@functools.cache
def writable_root() -> Path | None:
    """The first cache that can be written to. In a zip file, the installation's cannot."""
    for root in _roots():
        # On Windows, `tempfile` would try name after name in a folder that is read-only.
        with suppress(OSError):
            root.parent.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
            _write(probe := root / _temporary_name(), b"")
            is_trusted = _is_trusted(probe)
            probe.unlink()
            if is_trusted:
                return root
    return None


def _roots_in_use() -> list[Path]:
    """The cache that is written to, after the read-only ones that come before it."""
    roots, writable = _roots(), writable_root()
    return roots[: roots.index(writable) + 1] if writable else roots


def _is_world_writable(path: Path, parent: Path | None = None) -> bool:
    """Whether anyone can write to it, or replace it in its `parent`. In a sticky folder such as
    /tmp nobody can replace what is another's. Windows has no such bits."""
    is_replaceable = parent and _mode(parent) & (stat.S_IWOTH | stat.S_ISVTX) == stat.S_IWOTH
    return bool(_mode(path) & stat.S_IWOTH or is_replaceable)


def _mode(path: Path) -> int:
    try:
        return path.stat().st_mode if os.name == "posix" else 0
    except OSError:
        return 0


def _is_trusted(file: Path) -> bool:
    """Below a folder in which anyone can create files, only this user's and root's are."""
    if _is_world_writable(file) or _is_world_writable(file.parent):
        return False
    is_ours = os.name != "posix" or file.stat().st_uid in (0, os.geteuid())
    return is_ours or not any(map(_is_world_writable, file.resolve().parents))


def _temporary_name() -> str:
    return f".{os.urandom(6).hex()}"


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
    temporary = file.with_name(_temporary_name())
    try:
        temporary.touch(_FILE_MODE, exist_ok=False)
        temporary.write_bytes(content)
        os.replace(temporary, file)
    finally:
        temporary.unlink(missing_ok=True)


@functools.cache
def _warn_of_world_writable(folder: Path) -> None:
    log.warning(
        "anyone can write in %s, so compiled code is neither loaded from there nor kept there: "
        "run 'chmod -R o-w' on that folder",
        folder,
    )


@functools.cache
def _warn_of_failed_save(root: Path, cause: str) -> None:
    log.warning(
        "compiled code cannot be kept in %s (%s): set NUMBA_CACHE_DIR to another folder, or "
        "each run compiles again",
        root,
        cause,
    )


@functools.cache
def _remove_unused(root: Path) -> None:
    """Only folders with names such as ours. Loading from one renews its date."""
    for folder in root.glob("[0-9a-f]" * 16):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > UNUSED_DAYS * 86_400:
                shutil.rmtree(folder)
