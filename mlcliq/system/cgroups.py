"""Reading cgroup files, in which Linux states the limits of a container or a batch job."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def cgroup_files(controller: str, *names: str) -> Iterator[list[str]]:
    """Yield the contents of the files `names`, for this process's cgroup and each of its ancestors.

    A cgroup that lacks one of the files is skipped: the two versions of cgroups name their files
    differently.
    """
    lines = []
    with suppress(OSError):
        lines = _MEMBERSHIP.read_text(errors="replace").splitlines()
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and controller not in controllers.split(","):
            continue
        root, own = _CGROUPS / controller if controllers else _CGROUPS, Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError):
                yield [(root / folder / name).read_text().strip() for name in names]
