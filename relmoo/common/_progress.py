"""Shows on standard error that a long task is under way."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

#: A task that ends within so many seconds shows nothing.
QUIET_SECONDS = 2.0
#: Later lines come after this share of the time so far, so that a log stays short.
_PAUSE_SHARE = 0.2
#: Only the outermost task is shown, as an allocation, for one, calls a solver.
_is_ticking = ContextVar("is_ticking", default=False)


@contextmanager
def ticking(task: str, show: Callable[[str], None]) -> Iterator[Callable[[float], None]]:
    """Pass ``show`` a line every few seconds. Yield what takes the share that is done, if known."""
    start, done, is_over = time.monotonic(), 0.0, threading.Event()

    def advance(share: float) -> None:
        nonlocal done
        done = share

    def tick() -> None:
        while not is_over.wait(max(QUIET_SECONDS, _PAUSE_SHARE * (time.monotonic() - start))):
            spent, share = time.monotonic() - start, done
            if 0 < share < 1:
                show(f"{task}: {share:.0%}, about {spent * (1 - share) / share:.0f} s left")
            else:
                show(f"{task}: {spent:.0f} s so far")

    # A thread, as an exact solver may not return to its caller for a minute.
    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    before = _is_ticking.set(True)
    try:
        yield advance
    finally:
        _is_ticking.reset(before)
        is_over.set()
        thread.join()


@contextmanager
def watched(task: str) -> Iterator[Callable[[float], None]]:
    """Show a library call's progress on one passing line, in a terminal or a notebook only."""
    has_viewer = "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())
    if _is_ticking.get() or not has_viewer:
        yield lambda share: None
        return
    width = 0

    def show(line: str) -> None:
        nonlocal width
        width = max(width, len(line))
        print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        with ticking(task, show) as advance:
            yield advance
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
