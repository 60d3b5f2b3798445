"""The cache of compiled kernels on disk.

It replaces numba's cache, which notices a change only to a kernel's own file, ignores numba's
settings, fails on a damaged file, and has an index that two processes can corrupt. Here the path of
a file encodes everything that its code depends on, so there is no index, and nothing to lock.

The files are pickles, and loading one runs code. So a file that just anyone could have written is
never loaded.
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

UNUSED_DAYS = 60  # a cache folder that has not been used for this long is removed

_IMPORT = r"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)"
_FOLDER_MODE, _FILE_MODE = 0o775, 0o664  # never world-writable, whatever the umask


class KernelFiles:
    """The cache files of one kernel: one for each signature, with a checksum and the pickled code.

    The files are in a folder that is named by a hash of `key`, which covers the source code, the
    kind of processor, the versions and the settings. Names are short, because a path on Windows may
    have only 260 characters.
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
        """Whether the kernel is in no cache yet, and there is a folder to save it in."""
        stored = (
            file for root in _roots_in_use() for file in root.glob(f"{self._folder}/{self._name}-*")
        )
        return not any(map(_is_trusted, stored)) and self.writable_folder is not None

    def load(self, signature: str) -> bytes | None:
        """Return the code from the first cache, read-only or not, with an intact copy, or None."""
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
    """Return the name of a kernel's module relative to this package, such as "search.sweep"."""
    return kernel.__module__.removeprefix(f"{__package__}.")


@functools.cache
def source_digest(module: str) -> str:
    """Return a checksum of a kernel module's source, and of all the kernel modules it imports."""
    source = source_of(f"kernels.{module}")
    return _digest(source + "".join(map(source_digest, _imported(source, module.split(".")))))


def _imported(source: str, module: list[str]) -> Iterator[str]:
    """Yield the kernel modules that `source` imports, whether by `from ..graph.lists import x` or
    by `from . import state`."""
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
    """Return the cache folders in order of preference: under NUMBA_CACHE_DIR, in the installed
    package, and in the user's cache directory. World-writable folders are left out."""
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    parents = numba.config.CACHE_DIR, Path(__file__).parent / "__pycache__", user
    roots = [Path(parent, "mlcliq").absolute() for parent in parents if parent]
    if numba.config.CACHE_DIR and _is_world_writable(roots[0], roots[0].parent):
        _warn_of_world_writable(roots[0].parent)
    return [root for root in roots if not _is_world_writable(root, root.parent)]


@functools.cache
def writable_root() -> Path | None:
    """Return the first cache folder that can be written to, or None. The folder in the installed
    package cannot, if that is a zip file."""
    for root in _roots():
        # Avoid `tempfile`: on Windows it would try name after name in a read-only folder.
        with suppress(OSError):
            root.parent.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
            _write(probe := root / _temporary_name(), b"")
            is_trusted = _is_trusted(probe)
            probe.unlink()
            if is_trusted:
                return root
    return None


def _roots_in_use() -> list[Path]:
    """Return the cache folders to load from: all up to the first writable one, inclusive."""
    roots, writable = _roots(), writable_root()
    return roots[: roots.index(writable) + 1] if writable else roots


def _is_world_writable(path: Path, parent: Path | None = None) -> bool:
    """Whether any user can write to `path`, or replace it in its `parent`.

    In a sticky folder such as /tmp, nobody can replace another user's file. Windows has no such
    permission bits.
    """
    is_replaceable = parent and _mode(parent) & (stat.S_IWOTH | stat.S_ISVTX) == stat.S_IWOTH
    return bool(_mode(path) & stat.S_IWOTH or is_replaceable)


def _mode(path: Path) -> int:
    try:
        return path.stat().st_mode if os.name == "posix" else 0
    except OSError:
        return 0


def _is_trusted(file: Path) -> bool:
    """Whether a cache file is safe to load.

    Neither the file nor its folder may be world-writable. If a folder further up is, the file must
    belong to this user or to root.
    """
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
    """Remove the folders of this cache that are older than UNUSED_DAYS. Only folders named like a
    digest are touched. Loading a kernel updates its folder's modification time."""
    for folder in root.glob("[0-9a-f]" * 16):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > UNUSED_DAYS * 86_400:
                shutil.rmtree(folder)
