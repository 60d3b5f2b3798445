"""Guards that stop a growing result before it fills the memory or a disk."""

import errno
import os
import shutil
from abc import ABC, abstractmethod
from contextlib import suppress

from ..errors import in_bytes
from .memory import SPARE_BYTES, available_memory
from .notices import spelled

_UNWATCHED_BYTES = 1 << 25  # a result may grow by this much between two checks of free space


def keep_fewer() -> str:
    return "Keep fewer with " + spelled(
        "min_size, min_duration or limit", "--min-size, --min-duration or --limit"
    )


def check_memory(size: int, what: str, advice: str) -> None:
    """Raise MemoryError if `size` bytes would not fit in memory. Small sizes are not checked."""
    if size > _UNWATCHED_BYTES and size > available_memory():
        raise MemoryError(
            f"{what} would need {in_bytes(size)}, more than the free memory: {advice}"
        )


class SpaceGuard(ABC):
    """Tracks a growing result. `take` adds to its bytes, and raises before space runs out."""

    name: str

    def __init__(self, unwatched: int = _UNWATCHED_BYTES) -> None:
        self.used, self._looked_at, self._unwatched = 0, 0, unwatched
        self.is_filling = False  # whether the result takes over a sixteenth of the free space

    @abstractmethod
    def free(self) -> int:
        """Return by how many bytes the result may still grow."""

    @abstractmethod
    def refusal(self) -> Exception:
        """Return the error for a result that can grow no further."""

    def take(self, size: int) -> None:
        self.used += size
        if self.used - self._looked_at > self._unwatched:
            self._looked_at, free = self.used, self.free()
            self.is_filling = 16 * self.used > free
            if free < size:
                raise self.refusal()


class MemoryGuard(SpaceGuard):
    """A guard for batches that are concatenated in the end, which doubles their memory."""

    name = "memory"

    def __init__(self, advice: str = "", groups: str = "cliques") -> None:
        super().__init__()
        self.advice, self._groups = advice or keep_fewer(), groups

    def free(self) -> int:
        return (available_memory() - SPARE_BYTES - self.used) // 2

    def refusal(self) -> Exception:
        return MemoryError(
            f"the {self._groups} would outgrow the available memory: those found so far take "
            f"{in_bytes(self.used)}. {self.advice}"
        )


class DiskGuard(SpaceGuard):
    """A guard for output in `folder`. It leaves 256 MB, or a tenth of the free space if less."""

    name = "disk"

    def __init__(self, folder: str | os.PathLike[str], then: str) -> None:
        """`then` is the sentence of the error that says what becomes of the output."""
        self._folder, self._then = folder, then
        self._reserve = 0
        with suppress(OSError):
            self._reserve = min(SPARE_BYTES, shutil.disk_usage(folder).free // 10)
        super().__init__(min(_UNWATCHED_BYTES, self._reserve // 2))

    def free(self) -> int:
        """No limit if the disk reported no size or no free space, as some network disks do."""
        return shutil.disk_usage(self._folder).free - self._reserve if self._reserve else 2**62

    def refusal(self) -> Exception:
        return OSError(
            errno.ENOSPC,
            f"stopped after {in_bytes(self.used)} of cliques, as the disk of {self._folder} is "
            f"nearly full. {self._then}",
        )
