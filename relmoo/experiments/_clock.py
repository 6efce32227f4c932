"""A run's own time."""

import builtins
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class RunClock:
    """Counts seconds from its start, without those spent on imports or set aside.

    A worker's first run imports what the later ones find ready, and must not be charged for it.
    """

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._paused_since: float | None = None
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        """Count from now, for the calling thread."""
        self._start, self._thread = time.monotonic(), threading.current_thread()

    @property
    def seconds(self) -> float:
        return (self._paused_since or time.monotonic()) - self._start

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._paused_since = since = time.monotonic()
        try:
            yield
        finally:
            self._start += time.monotonic() - since
            self._paused_since = None

    @contextmanager
    def pausing_for_imports(self) -> Iterator[None]:
        original = builtins.__import__

        def timed_import(*arguments: Any, **keywords: Any) -> Any:
            if self._paused_since or threading.current_thread() is not self._thread:
                return original(*arguments, **keywords)
            with self.paused():
                return original(*arguments, **keywords)

        builtins.__import__ = timed_import
        try:
            yield
        finally:
            builtins.__import__ = original
