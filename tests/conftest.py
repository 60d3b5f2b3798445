import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25 if os.environ.get("NUMBA_DISABLE_JIT") == "1" else 150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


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
