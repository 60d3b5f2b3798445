"""A numba that lacks one of the private names that we use costs a warning, and no result."""

import re
import sys
from pathlib import Path

import numba
import pytest
from commands import run

from mlcliq.kernels import internals

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="they serve only the JIT")

IMPORTS = re.findall(r"^from (numba\S*) import (.*)", Path(internals.__file__).read_text(), re.M)
NAMES = [f"{module}:{name}" for module, names in IMPORTS for name in names.split(", ")]
NAMES += [f"{module}:{name}" for module, names in internals.ATTRIBUTES.items() for name in names]

# Numba needs these names itself, so each is hidden only while mlcliq is imported.
HIDING = """
import contextlib, importlib, operator, sys
import numba, numpy as np

@contextlib.contextmanager
def hidden(name):
    module, _, path = name.partition(":")
    *outer, last = path.split(".")
    owner = importlib.import_module(module)
    for part in outer:
        owner = getattr(owner, part)
    owners = [one for one in getattr(owner, "__mro__", [owner]) if last in vars(one)]
    values = [vars(one)[last] for one in owners]
    assert owners, name
    for one in owners:
        delattr(one, last)
    for loaded in [loaded for loaded in sys.modules if loaded.startswith("mlcliq")]:
        del sys.modules[loaded]
    yield
    for one, value in zip(owners, values):
        setattr(one, last, value)
"""
EACH = """
for name in sys.argv[1:]:
    with hidden(name):
        from mlcliq.kernels.jit import kernel, step
    double = step(lambda x: 2 * x)
    print(name, kernel(lambda x: double(x) + 1)(20), file=sys.stderr)
"""
SEARCH = """
with hidden(sys.argv[1]):
    import mlcliq.kernels.jit
import mlcliq
graph = [(u, v) for v in range(72) for u in range(v) if u // 18 != v // 18]
print(mlcliq.count_cliques(graph, columns="u,v").size_counts)
"""


def python(code, *arguments):
    status, out, err = run("-c", HIDING + code, *arguments, program=[sys.executable])
    assert status == 0, err
    return out, err


def test_each_missing_name_gives_one_warning_and_plain_njit():
    lines = python(EACH, *NAMES)[1].splitlines()
    assert lines[1::2] == [f"{name} 41" for name in NAMES]
    for name, warning in zip(NAMES, lines[::2], strict=True):
        assert f"numba {numba.__version__} lacks a part" in warning
        assert re.split("[:.]", name)[-1] in warning


@pytest.mark.long
def test_the_search_is_right_with_plain_njit():
    out, err = python(SEARCH, "numba.core.caching:NullCache")
    assert out == f"{{4: {18**4}}}\n"
    assert err.count("\n") == 1
