"""Where compiled code is kept, and when it is made anew."""

import errno
import hashlib
import os
import pickle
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
    site = kernels.parents[1]
    usual = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(site / "user")}
    env = environment(**usual | variables)
    status, out, err = run("-B", "-c", code, program=[sys.executable], env=env, cwd=site.parent)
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
    def file(module):
        return kernels.parent / f"{module.replace('.', '/')}.py"

    monkeypatch.setattr(cache, "is_module", lambda module: file(module).exists())
    monkeypatch.setattr(cache, "source_of", lambda module: file(module).read_text("utf-8"))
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


posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows has no such permissions")
# Root ignores permissions, so the child refuses to write, as a read-only file system would.
READ_ONLY = """
import sys
def refuse(event, args):
    writes = event in ("os.mkdir", "os.utime") or (event == "open" and args[2] & 3)
    if writes and "mlcliq" in str(args[0]):
        raise OSError(30, "Read-only file system")
sys.addaudithook(refuse)
"""


@pytest.mark.parametrize("setting", ["", "warm"])
def test_a_warm_cache_that_is_read_only_is_loaded(kernels, setting):
    answer(kernels, NUMBA_CACHE_DIR=setting)
    assert answer(kernels, READ_ONLY, NUMBA_CACHE_DIR=setting) == (1, "")
    assert "compiling" in answer(kernels, READ_ONLY, NUMBA_BOUNDSCHECK="1")[1]


class Exits:
    def __reduce__(self):
        return os._exit, (9,)


@posix_only
@pytest.mark.parametrize("level", range(4), ids=["file", "folder", "root", "setting"])
def test_nothing_is_unpickled_that_anyone_could_have_written(kernels, tmp_path, level):
    answer(kernels, NUMBA_CACHE_DIR=str(tmp_path / "shared"))
    (file,) = (tmp_path / "shared").glob("*/*/*")
    planted = pickle.dumps(Exits())
    file.write_bytes(hashlib.sha256(planted).digest() + planted)
    [file, *file.parents][level].chmod(0o777)
    value, err = answer(kernels, NUMBA_CACHE_DIR=str(tmp_path / "shared"))
    assert value == 1
    assert ("chmod -R o-w" in err) == (level > 0)


@posix_only
def test_a_sticky_folder_such_as_tmp_serves_for_ones_own_files(kernels, tmp_path):
    (shared := tmp_path / "shared").mkdir()
    shared.chmod(0o1777)
    assert "compiling" in answer(kernels, "import os; os.umask(0)", NUMBA_CACHE_DIR=str(shared))[1]
    assert answer(kernels, NUMBA_CACHE_DIR=str(shared)) == (1, "")
    (file,) = shared.glob("*/*/*")
    another_user = "import os; os.geteuid = lambda: 54321"
    if file.stat().st_uid == 0:  # what is root's is trusted
        os.chown(file, 12345, -1)
    assert "compiling" in answer(kernels, another_user, NUMBA_CACHE_DIR=str(shared))[1]


def test_an_import_from_a_zip_file(kernels, tmp_path):
    archive = shutil.make_archive(tmp_path / "code", "zip", kernels.parents[1])
    assert "compiling" in answer(kernels, PYTHONPATH=archive)[1]
    assert answer(kernels, PYTHONPATH=archive) == (1, "")
    assert stored(kernels) == []


def test_ctrl_c_while_llvm_fetches_the_code_comes_afterwards(kernels):
    interrupting = """
import signal
from numba.core.codegen import JITCodeLibrary
usual = JITCodeLibrary._object_getbuffer_hook
def hook(module):
    signal.raise_signal(signal.SIGINT)
    return usual(module)
signal.signal(signal.SIGINT, signal.default_int_handler)
JITCodeLibrary._object_getbuffer_hook = staticmethod(hook)
from mlcliq.kernels.search.tiny import answer
answer.targetctx.refresh = lambda: None
try:
    answer()
    raise SystemExit("no interrupt")
except KeyboardInterrupt:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
"""
    answer(kernels)
    assert answer(kernels, interrupting) == (1, "")
