"""The first run: a second process compiles the search, and nothing depends on it."""

import re
import sys
from pathlib import Path

import pytest
from commands import environment, run
from streams import crowd, stream_of

import mlcliq
from mlcliq.engine import compiling, tasks
from mlcliq.kernels import cache, jit

FIRST_RUN = """
import logging, mlcliq
from mlcliq.engine import compiling, tasks
logging.basicConfig(format="%(message)s")
compiling.available_cores = lambda: 2
print(mlcliq.count_cliques([(0, 5, "a", "b"), (0, 5, "a", "c"), (2, 9, "b", "c")]).size_counts)
for lists in (False, True):
    stats = tasks.search_kernel(lists).stats
    print(len(stats.cache_hits), len(stats.cache_misses))
"""


@pytest.mark.long
def test_a_first_run_loads_the_search_from_the_helper_and_says_each_step(tmp_path):
    env = environment(NUMBA_CACHE_DIR=str(tmp_path))
    status, out, err = run("-c", FIRST_RUN, program=[sys.executable], env=env)
    assert status == 0, err
    assert out.splitlines() == ["{2: 3, 3: 1}", "1 0", "0 0"]
    assert [line for line in err.splitlines() if "compiling" in line] == [
        "compiling the merging of links for this machine; later runs start at once",
        "compiling the building of the graph",
        "compiling the search",
    ]


@pytest.mark.parametrize("method", ["auto", "pivot"])
def test_the_helper_compiles_for_the_arguments_of_a_real_search(method):
    stream, kernel = stream_of(crowd(20, 500, 60, 4)), tasks.search_kernel(method != "auto")
    mlcliq.maximal_cliques(stream, method=method, threads=2)
    tasks.search_nothing(method != "auto")
    assert len(kernel.signatures) == 1
    assert not jit.awaits_caching(kernel)


@pytest.fixture
def cold(monkeypatch):
    monkeypatch.setattr(compiling, "awaits_caching", lambda _: True)
    monkeypatch.setattr(compiling, "available_cores", lambda: 2)
    yield
    compiling.stop_helpers()


@pytest.mark.usefixtures("cold")
@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (compiling, "available_cores", lambda: 1),
        (sys, "frozen", True),
        (sys, "executable", "/usr/bin/blender"),
        (sys, "executable", None),
        (sys, "executable", "/absent/python"),
    ],
)
def test_no_helper_without_a_core_and_a_python(owner, name, value, monkeypatch):
    monkeypatch.setattr(owner, name, value, raising=False)
    compiling.compile_ahead(lists=False)
    assert not compiling._helpers


@pytest.mark.usefixtures("cold")
def test_a_helper_for_the_wrong_search_is_stopped_and_one_that_fails_does_no_harm(monkeypatch):
    monkeypatch.setattr(compiling, "_PROGRAM", "import time; time.sleep(60)")
    compiling.compile_ahead(lists=False)
    guess = compiling._helpers[False]
    monkeypatch.setattr(compiling, "_PROGRAM", "raise SystemExit(1)")
    compiling.load_kernels.__wrapped__(lists=True)
    assert guess.poll() is not None
    assert tasks.search_kernel(True).signatures
    assert not compiling._helpers


AFTER_COMPILE = """
import gc, numba, pandas, mlcliq
from mlcliq.cli import main

def loaded():
    kernels = [one for one in gc.get_objects() if isinstance(one, numba.core.dispatcher.Dispatcher)]
    kernels = [one for one in kernels if one.stats.cache_path and "mlcliq" in one.__module__]
    return {(one.__name__, signature) for one in kernels for signature in one.signatures}

assert main(["compile"]) == 0
compiled = loaded()
print(*{name for name, _ in compiled})
names = pandas.Series(range(300_000)).astype(str)
frame = pandas.DataFrame({"t": names.index / 7, "u": names, "v": names.shift(1, fill_value="0")})
for streaming in (False, True):
    batches = mlcliq.iter_cliques(frame, delta=1, streaming=streaming, progress=False)
    cliques = mlcliq.concat(batches)
    print(len(cliques.groups()), len(cliques.participation()))
mlcliq.estimate_cliques(mlcliq.example(), min_size=6)
print(loaded() - compiled)
"""


@pytest.mark.slow
def test_after_the_command_compile_every_kernel_is_in_the_cache():
    """It uses the cache of the other tests, since filling an empty one takes over a minute."""
    status, out, err = run("-c", AFTER_COMPILE, program=[sys.executable])
    assert status == 0, err
    said, kernels, *later = out.splitlines()
    assert said == f"The compiled code is in {cache.writable_root()}"
    sources = "".join(path.read_text() for path in Path(jit.__file__).parent.rglob("*.py"))
    assert set(kernels.split()) == set(re.findall(r"^@kernel\ndef (\w+)", sources, re.M))
    assert later == ["299999 300000", "299999 300000", "set()"]
    status, _, err = run("compile")  # each kernel loads without numba's compiler
    assert (status, err) == (0, "")


def test_the_command_compile_fails_if_nothing_can_be_kept():
    status, _, err = run("compile", env=environment(NUMBA_DISABLE_JIT="1"))
    assert status == 1
    assert "compiled code cannot be kept, since NUMBA_DISABLE_JIT is set" in err


def test_the_helper_does_not_wait_for_pandas():
    code = "import sys, mlcliq.engine.tasks; print('pandas' in sys.modules)"
    assert run("-c", code, program=[sys.executable])[1] == "False\n"
