"""How many threads are worth starting."""

import functools
import math
import os

from .cgroups import cgroup_files
from .nesting import current_nest


def available_cores() -> int:
    """Return how many cores this process may use, within its affinity and its CPU quota.

    A nested call (see `nesting`) gets only its share of the cores.
    """
    if nest := current_nest():
        return nest.cores
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_quotas()])


@functools.cache
def _quotas() -> list[int]:
    limits = [text.split() for (text,) in cgroup_files("cpu", "cpu.max")]
    limits += cgroup_files("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    # With no limit, the quota is "max" or -1.
    return [math.ceil(int(quota) / int(period)) for quota, period in limits if quota.isdigit()]
