"""How much more memory this process may take."""

from collections.abc import Iterator

from .cgroups import cgroup_files

SPARE_BYTES = 1 << 28  # left free for everything else

# The files of a limit and of the use, and how the statistics that count towards that use begin.
_LIMITS = (
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),  # beyond this a process is not killed, but crawls
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def available_memory() -> int:
    """Bytes, within the machine's free memory and the limits of a container or a batch job."""
    import psutil

    left = [psutil.virtual_memory().available, *_left_in_cgroups()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            left.append(limit - process.memory_info().vms)
    return min(left)


def _left_in_cgroups() -> Iterator[int]:
    """Pages that only cache files are given up on demand, and so count as free."""
    for *names, prefix in _LIMITS:
        for limit, used, statistics in cgroup_files("memory", *names, "memory.stat"):
            if limit != "max":
                sizes = dict(line.split(maxsplit=1) for line in statistics.splitlines())
                cache = (sizes.get(f"{prefix}{kind}_file", 0) for kind in ("active", "inactive"))
                yield int(limit) - int(used) + sum(map(int, cache))
