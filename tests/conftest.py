import gc
import os
import signal
from pathlib import Path

import pytest
from commands import environment
from filelock import FileLock
from hypothesis import HealthCheck, settings
from numba.core.dispatcher import Dispatcher

JIT_IS_OFF = os.environ.get("NUMBA_DISABLE_JIT") == "1"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("MLCLIQ_EXAMPLES", 25 if JIT_IS_OFF else 50)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def compile_in_turns(dispatcher, signature, usual=Dispatcher.compile):
    """Wait while another worker compiles this kernel, and then load what it has stored."""
    if (folder := dispatcher.stats.cache_path) is None:
        return usual(dispatcher, signature)
    with FileLock(Path(folder, f"{dispatcher.__name__}.lock"), is_singleton=True):
        return usual(dispatcher, signature)


def pytest_configure():
    """Compile each kernel once: workers take turns, and their children share the cache."""
    Dispatcher.compile = compile_in_turns
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each child would parse all of pandas
    os.environ["MPLBACKEND"] = "agg"  # no test opens a window
    os.environ.update(environment())  # an installed copy of the package has a cache of its own


def pytest_collection_finish():
    """Spare the garbage collector from going through all that was imported, again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def interruptible():
    """A shell's background job ignores SIGINT, and so would the processes that a test starts."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets, which are not part of the repository."""
    folder = os.environ.get("MLCLIQ_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set MLCLIQ_DATA to the folder of public data sets (see docs/performance.md)")
    return Path(folder)
