"""Progress bars, and when they are shown."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .nesting import current_nest

DELAY = 2.0  # seconds before a bar appears, if `progress` is None


class _NoBar:
    """Stands in for tqdm, which takes a while to import."""

    disable = True

    def update(self, amount: float = 1) -> None:
        """Show nothing."""

    def clear(self) -> None:
        """There is nothing to clear."""

    def __enter__(self) -> "_NoBar":
        return self

    def __exit__(self, *error: object) -> None:
        """There is nothing to close."""


def progress_bar(progress: bool | None, description: str, total: float | None, **style: Any) -> Any:
    """Return a tqdm bar on stderr, or a bar that shows nothing, for use in a `with`.

    If `progress` is None, the bar appears after a delay, and only in a terminal or a notebook.
    """
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched and not current_nest() if progress is None else progress):
        return _NoBar()
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # tqdm's monitor is a thread that would outlive the search

    delay = DELAY if progress is None else 0
    options = {"miniters": 0, "leave": bool(progress), "dynamic_ncols": True, **style}
    return Bar(desc=description, total=total, delay=delay, **options)


@contextmanager
def timer_bar(
    progress: bool | None, description: str, seconds: float
) -> Iterator[Callable[[], None]]:
    """Show a bar for work that should take `seconds`, and yield the function that updates it."""
    began, shown = time.monotonic(), 0.0
    style = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
    with progress_bar(progress, description, 1, bar_format=style) as bar:

        def tick() -> None:
            nonlocal shown
            share = min(0.99, (time.monotonic() - began) / seconds)
            bar.update(share - shown)
            shown = share

        yield tick
        bar.update(1 - shown)
