"""Running the command in a process of its own."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import mlcliq

ROOT = Path(__file__).parents[2]
MLCLIQ = [sys.executable, "-m", "mlcliq"]


def environment(**variables):
    """So that a child imports the mlcliq that is under test, wherever it runs."""
    return {**os.environ, "PYTHONPATH": str(Path(mlcliq.__file__).parent.parent), **variables}


@contextmanager
def start(*arguments, program=MLCLIQ, env=None, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    words = [*program, *map(str, arguments)]
    with subprocess.Popen(words, env=env or environment(), **pipes | options) as child:
        try:
            yield child
        finally:
            child.kill()


def run(*arguments, **options):
    """Returns the exit status, stdout and stderr."""
    with start(*arguments, **options) as child:
        out, err = child.communicate(timeout=300)
    return child.returncode, out, err


def wait_until(condition, child=None):
    deadline = time.monotonic() + 200
    while not condition():
        assert child is None or child.poll() is None, child.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.005)
