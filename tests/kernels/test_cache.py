"""Where compiled code is kept, and when it is made anew."""

import errno
import os
import shutil
import sys
import time
from pathlib import Path

import pytest
from commands import environment, run

import mlcliq
from mlcliq.kernels import cache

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


def answer(kernels, before="", **variables):
    """What the kernel gives in a new process, and what that says on stderr."""
    code = f"{before}\nfrom mlcliq.kernels.search.tiny import answer; print(answer())"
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
    monkeypatch.setattr(cache, "_HERE", kernels)
    monkeypatch.setattr(cache, "source_digest", cache.source_digest.__wrapped__)
    (kernels / "search/tiny.py").write_text(KERNEL.format(line))
    before = cache.source_digest("search.tiny"), cache.source_digest("text.parsing")
    (kernels / "graph/part.py").write_text(STEP.format(2))
    assert cache.source_digest("search.tiny") != before[0]
    assert cache.source_digest("text.parsing") == before[1]


def test_kernels_are_kept_elsewhere_if_the_installation_is_read_only(kernels, tmp_path):
    # A file in a folder's place stops root too, which permissions would not.
    (kernels / "__pycache__").touch()
    (tmp_path / "blocked").touch()

    def attempt(folder):
        value, err = answer(kernels, XDG_CACHE_HOME=str(tmp_path / folder))
        assert value == 1
        return err

    assert attempt("cache").count("compiling") == 1
    assert attempt("cache") == ""
    assert "NUMBA_CACHE_DIR" in attempt("blocked")


def stored(kernels):
    return sorted((kernels / "__pycache__" / "mlcliq").glob("*/*"))


def test_each_processor_and_setting_has_a_folder(kernels):
    for variables in ({}, {"NUMBA_BOUNDSCHECK": "1"}, {"NUMBA_CPU_NAME": "generic"}):
        assert "compiling" in answer(kernels, **variables)[1]
    assert len({file.parent for file in stored(kernels)}) == 3
    assert answer(kernels) == (1, "")
    assert max(len(str(file.relative_to(kernels))) for file in stored(kernels)) < 70


def test_a_damaged_file_is_compiled_again(kernels):
    answer(kernels)
    (file,) = stored(kernels)
    whole = file.read_bytes()
    for damaged in (b"", whole[:-100], whole[:900] + bytes(200) + whole[1100:]):
        file.write_bytes(damaged)
        value, err = answer(kernels)
        assert (value, err.count("\n"), "compiling" in err) == (1, 1, True)
    assert answer(kernels) == (1, "")


def test_a_full_quota_is_a_warning(kernels):
    pytest.importorskip("resource")
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    value, err = answer(kernels, before=no_room)
    assert value == 1
    assert f"({os.strerror(errno.EFBIG)}): set NUMBA_CACHE_DIR" in err
    assert stored(kernels) == []


def test_our_folders_go_when_they_are_long_unused(kernels):
    answer(kernels)
    used = stored(kernels)[0].parent
    unused, recent, theirs = (used.with_name(name) for name in ("a" * 16, "b" * 16, "notes"))
    for folder, days in ((used, 70), (unused, 70), (recent, 50), (theirs, 70)):
        (folder / "within").mkdir(parents=True)
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    assert answer(kernels) == (1, "")
    answer(kernels, NUMBA_BOUNDSCHECK="1")
    assert [folder for folder in (used, unused, recent, theirs) if not folder.exists()] == [unused]
