"""How much more memory this process may take."""

from pathlib import Path

SPARE_BYTES = 1 << 28  # left free for everything else

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
# The folder, the files of the limit and of the use, and the part of that use that is only cache.
_VERSION_2 = ("", "memory.max", "memory.current", "inactive_file")
_VERSION_1 = ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")


def available_memory() -> int:
    """Bytes, within the machine's free memory and the limits of a container or a batch job."""
    import psutil

    left = [psutil.virtual_memory().available, *_left_in_cgroups()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            left.append(limit - process.memory_info().vms)
    return min(left)


def _left_in_cgroups() -> list[int]:
    left = []
    lines = _MEMBERSHIP.read_text().splitlines() if _MEMBERSHIP.exists() else []
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and "memory" not in controllers.split(","):
            continue
        root, limit, used, cache = _VERSION_1 if controllers else _VERSION_2
        own = Path(group.lstrip("/"))
        for folder in (_CGROUPS / root / part for part in (own, *own.parents)):
            try:
                free = int((folder / limit).read_text()) - int((folder / used).read_text())
                stats = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                left.append(free + int(stats.get(cache, 0)))
            except (OSError, ValueError):  # no such level, or its limit is "max"
                continue
    return left
