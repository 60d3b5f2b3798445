"""Compiled kernels on disk.

This takes the place of numba's cache, which notices a change to a kernel's own file only, ignores
its settings, fails on a damaged file, and has an index that two processes can spoil. Here a file's
name says all that its code depends on, so there is no index, and nothing to lock.
"""

import functools
import hashlib
import logging
import os
import pickle
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

UNUSED_DAYS = 60  # after which a folder is removed

_HERE = Path(__file__).parent
_IMPORT = r"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)"
_SETTINGS = (  # those of numba's that change the code
    "BOUNDSCHECK",
    "DEBUG_NRT",
    "DEBUGINFO_DEFAULT",
    "EXTEND_VARIABLE_LIFETIMES",
    "LLVM_REFPRUNE_FLAGS",
    "LLVM_REFPRUNE_PASS",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
    "USING_SVML",
)


class KernelCache(NullCache):
    """A kernel's files, one for each signature: a checksum, and the pickled code.

    They are in a folder for this state of the sources, kind of processor, and set of versions and
    settings. Names are short, as a path on Windows may have only 260 characters.
    """

    def __init__(self, kernel: Any) -> None:
        self._name, self._context = kernel.__name__, kernel.targetctx
        self._sources = source_digest(module_of(kernel))

    @property
    def cache_path(self) -> str | None:
        if (root := cache_root()) is None:
            return None
        versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        processor = self._context.codegen().magic_tuple()
        return str(root / _digest(repr((self._sources, processor, versions, settings))))

    def awaits_saving(self) -> bool:
        """Whether there is a place for the kernel, and it is not there."""
        folder = self.cache_path
        return folder is not None and not any(Path(folder).glob(f"{self._name}-*"))

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None, so that numba compiles it, unless its file is there and whole."""
        context.refresh()
        if (file := self._file(signature)) is None:
            return None
        try:
            content = file.read_bytes()
        except OSError:
            return None
        checksum, code = content[:32], content[32:]
        if checksum != hashlib.sha256(code).digest():
            return None
        try:
            parts = pickle.loads(code)
        except (ImportError, AttributeError):  # the class of an argument has moved
            return None
        with suppress(OSError):
            os.utime(file.parent)
        return CompileResult._rebuild(context, *parts)  # noqa: SLF001

    def save_overload(self, signature: Any, compiled: Any) -> None:
        file = self._file(signature)
        if file is None or compiled.library.has_dynamic_globals:  # those are this process's
            return
        _remove_unused(file.parents[1])
        code = serialize.dumps(compiled._reduce())  # noqa: SLF001
        try:
            _write(file, hashlib.sha256(code).digest() + code)
        except OSError as error:
            _warn_of_no_room(file.parents[1], error.strerror)

    def _file(self, signature: Any) -> Path | None:
        folder = self.cache_path
        return Path(folder, f"{self._name}-{_digest(str(signature))}") if folder else None


def module_of(kernel: Any) -> str:
    """Its name below this package, such as "search.sweep"."""
    return kernel.__module__.removeprefix(f"{__package__}.")


@functools.cache
def source_digest(module: str) -> str:
    """A checksum of a module of kernels, and of all that it imports."""
    path = _HERE.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_text("utf-8")
    return _digest(source + "".join(map(source_digest, _imported(source, path.parent))))


def _imported(source: str, folder: Path) -> Iterator[str]:
    """The modules behind each `from ..graph.lists import x` and `from . import state`."""
    for dots, module, names in re.findall(_IMPORT, source, re.MULTILINE):
        base = (folder / "_").parents[len(dots) - 1].joinpath(*module.split("."))
        for path in (base, *(base / name for name in re.findall(r"\w+", names))):
            if path.with_suffix(".py").is_file():
                yield ".".join(path.relative_to(_HERE).parts)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@functools.cache
def cache_root() -> Path | None:
    """The first writable folder of: numba's setting, the installation, the user's cache."""
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in filter(None, (numba.config.CACHE_DIR, _HERE / "__pycache__", user)):
        # On Windows, `tempfile` would try name after name in a folder that is read-only.
        probe = Path(parent, "mlcliq", _temporary_name()).absolute()
        with suppress(OSError):
            probe.parent.mkdir(parents=True, exist_ok=True)
            probe.touch()
            probe.unlink()
            return probe.parent
    return None


def _temporary_name() -> str:
    return f".{os.urandom(6).hex()}"


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    temporary = file.with_name(_temporary_name())
    try:
        temporary.write_bytes(content)
        os.replace(temporary, file)
    finally:
        temporary.unlink(missing_ok=True)


@functools.cache
def _warn_of_no_room(root: Path, cause: str) -> None:
    logging.getLogger("mlcliq").warning(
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
