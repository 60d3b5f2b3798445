import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from streams import triples

import mlcliq
from mlcliq.system import threads
from mlcliq.system.threads import in_order


@pytest.mark.parametrize(
    "job",
    [
        lambda: mlcliq.count_cliques(triples(25), threads=3),
        lambda: mlcliq.estimate_cliques(triples(25), threads=3),
        lambda: list(in_order(abs, range(9))),
    ],
    ids=["search", "estimate", "map"],
)
def test_an_interrupt_waits_until_the_pool_has_let_go_of_its_locks(job, monkeypatch, interruptible):
    submit, steps = ThreadPoolExecutor.submit, []

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        steps.append(submit(*arguments))
        return steps[-1]

    monkeypatch.setattr(threads, "available_cores", lambda: 2)
    monkeypatch.setattr(ThreadPoolExecutor, "submit", interrupted)
    with pytest.raises(KeyboardInterrupt):
        job()
    assert len(steps) == 1
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert not any(thread.name.startswith("mlcliq") for thread in threading.enumerate())


@pytest.mark.parametrize("cores", [1, 2])
def test_nothing_is_asked_for_until_a_pause_is_handed_on(cores, monkeypatch):
    monkeypatch.setattr(threads, "available_cores", lambda: cores)
    items = iter([-1, -2, None, -3, -4])
    results = in_order(abs, items)
    assert [next(results) for _ in range(3)] == [1, 2, None]
    assert next(items) == -3
    assert list(results) == [4]
