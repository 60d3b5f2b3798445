"""How much more memory this process may take."""

from collections.abc import Iterator

from .cgroups import cgroup_files

SPARE_BYTES = 1 << 28  # left free for everything else

# For each kind of limit: its file, the file of the usage, and the prefix of the entries in
# memory.stat that count towards that usage.
_LIMITS = (
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),  # beyond this a process is throttled, not killed
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def available_memory() -> int:
    """Return the free bytes: the least that the machine, cgroups and `ulimit -v` allow."""
    import psutil

    left = [psutil.virtual_memory().available, *_left_in_cgroups()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            left.append(limit - process.memory_info().vms)
    return min(left)


def _left_in_cgroups() -> Iterator[int]:
    """Yield the bytes left under each cgroup limit. Reclaimable file cache counts as free."""
    for *names, prefix in _LIMITS:
        for limit, used, statistics in cgroup_files("memory", *names, "memory.stat"):
            if limit != "max":
                sizes = dict(line.split(maxsplit=1) for line in statistics.splitlines())
                cache = (sizes.get(f"{prefix}{kind}_file", 0) for kind in ("active", "inactive"))
                yield int(limit) - int(used) + sum(map(int, cache))
