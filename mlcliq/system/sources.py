"""Reading the package's own source code, from a folder or from a zip file."""

import functools
import hashlib
from importlib import resources
from importlib.resources.abc import Traversable


@functools.cache
def _modules() -> dict[str, Traversable]:
    """Return every module's file by its name within the package, such as "kernels.search.sweep"."""
    modules, folders = {}, [("", resources.files(__name__.partition(".")[0]))]
    while folders:
        prefix, folder = folders.pop()
        for entry in folder.iterdir():
            name = entry.name.removesuffix(".py")
            if name.isidentifier() and name != entry.name:
                modules[prefix + name] = entry
            elif name.isidentifier() and name != "__pycache__" and entry.is_dir():
                folders.append((f"{prefix}{name}.", entry))
    return modules


def is_module(name: str) -> bool:
    return name in _modules()


def source_of(module: str) -> str:
    return _modules()[module].read_text("utf-8")


@functools.cache
def code_digest() -> str:
    """Return a checksum of the source code of the whole package."""
    return hashlib.sha256("".join(map(source_of, sorted(_modules()))).encode()).hexdigest()
