"""Where compiled code is kept, and when it is made anew."""

import shutil
import sys
from pathlib import Path

import pytest
from commands import environment, run

import mlcliq
from mlcliq.kernels import jit

KERNEL = """from ..jit import kernel
{}

@kernel
def answer():
    return part()
"""
STEP = "from ..jit import step\n\n@step\ndef part():\n    return {}\n"


@pytest.fixture
def kernels(tmp_path):
    """A copy of the package, with one more kernel, which has its step in another subpackage."""
    package = tmp_path / "site" / "mlcliq"
    shutil.copytree(Path(mlcliq.__file__).parent, package, ignore=lambda *_: ["__pycache__"])
    (package / "kernels/search/tiny.py").write_text(KERNEL.format("from ..graph.part import part"))
    (package / "kernels/graph/part.py").write_text(STEP.format(1))
    return package / "kernels"


def answer(kernels, **variables):
    """What the kernel gives in a new process, and what that says on stderr."""
    code = "from mlcliq.kernels.search.tiny import answer; print(answer())"
    env = environment(PYTHONPATH=str(kernels.parents[1]), NUMBA_CACHE_DIR="", **variables)
    status, out, err = run(
        "-B", "-c", code, program=[sys.executable], env=env, cwd=kernels.parents[1]
    )
    assert status == 0, err
    return int(out), err


def test_editing_a_step_in_another_subpackage_gives_a_new_cache(kernels):
    assert "compiling" in answer(kernels)[1]
    assert answer(kernels) == (1, "")
    (kernels / "graph/part.py").write_text(STEP.format(2))
    assert answer(kernels)[0] == 2


@pytest.mark.parametrize(
    "line",
    [
        "from ..graph.part import part",
        "from ..graph import part",
        "from ..graph import (\n    lists,\n    part as other,\n)",
        "if True:\n    from ..graph.part import part",
    ],
)
def test_every_form_of_import_is_followed(kernels, line, monkeypatch):
    monkeypatch.setattr(jit, "_HERE", kernels)
    monkeypatch.setattr(jit, "source_digest", jit.source_digest.__wrapped__)
    (kernels / "search/tiny.py").write_text(KERNEL.format(line))
    before = jit.source_digest("search.tiny"), jit.source_digest("text.parsing")
    (kernels / "graph/part.py").write_text(STEP.format(2))
    assert jit.source_digest("search.tiny") != before[0]
    assert jit.source_digest("text.parsing") == before[1]


def test_kernels_are_kept_elsewhere_if_the_installation_is_read_only(kernels, tmp_path):
    # A file in a folder's place stops root too, which permissions would not.
    (kernels / "__pycache__").touch()
    (tmp_path / "blocked").touch()

    def attempt(cache):
        value, err = answer(kernels, XDG_CACHE_HOME=str(tmp_path / cache))
        assert value == 1
        return err

    assert attempt("cache").count("compiling") == 1
    assert attempt("cache") == ""
    assert "NUMBA_CACHE_DIR" in attempt("blocked")
