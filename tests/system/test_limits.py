"""The memory and the cores that a container allows, on made-up cgroups."""

import os

import pytest

from mlcliq.system import cgroups, cores, memory

VERSION_1, VERSION_2 = "5:cpu,cpuacct:/job/step\n4:memory:/job/step", "0::/job/step"
USE = {"job/memory.current": 5000, "job/memory.stat": "anon 1\nactive_file 20\ninactive_file 300"}


@pytest.fixture
def container(tmp_path, monkeypatch):
    def make(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(cgroups, "_CGROUPS", tmp_path)
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(cores, "_quotas", cores._quotas.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return make


@pytest.mark.parametrize(
    ("membership", "files", "left"),
    [
        (VERSION_2, {**USE, "job/memory.max": 9000, "job/memory.high": "max"}, 4320),
        (VERSION_2, {**USE, "job/memory.max": 9000, "job/memory.high": 7000}, 2320),
        (VERSION_2, {**USE, "job/memory.max": "max", "job/memory.high": 7000}, 2320),
        (
            VERSION_1,
            {
                "memory/job/memory.limit_in_bytes": 9000,
                "memory/job/memory.usage_in_bytes": 5000,
                "memory/job/memory.stat": "active_file 1\ntotal_active_file 20",
            },
            4020,
        ),
    ],
)
def test_the_memory_that_is_left(container, membership, files, left):
    container(membership, files)
    assert memory.available_memory() == left


@pytest.mark.parametrize(
    ("membership", "files", "count"),
    [
        (VERSION_2, {"job/step/cpu.max": "max 100000", "job/cpu.max": "250000 100000"}, 3),
        (VERSION_2, {"cpu.max": "10000 100000"}, 1),
        (VERSION_2, {"job/cpu.max": "9000000 100000"}, 64),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": 200_000, "cpu/cpu.cfs_period_us": 50_000}, 4),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 50_000}, 64),
        (VERSION_2, {}, 64),
    ],
)
def test_the_cores_that_a_quota_keeps_busy(container, membership, files, count):
    container(membership, files)
    assert cores.available_cores() == count
