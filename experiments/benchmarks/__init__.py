"""Each module's ``tables(quick, folder)`` yields a title, a header and rows."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeAlias

Table: TypeAlias = tuple[str, list[str], list[list[Any]]]


def timed(call: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call(*arguments, **keywords)
    return time.perf_counter() - start, result


def _measured(call: Callable[..., Any], *arguments: Any) -> tuple[float, str, Any]:
    seconds, result = timed(call, *arguments)
    status = Path("/proc/self/status")
    peak = status.read_text().split("VmHWM:")[1].split()[0] if status.exists() else None
    return seconds, "not measured" if peak is None else f"{int(peak) / 1024:.0f}", result


def alone(call: Callable[..., Any], *arguments: Any) -> tuple[float, str, Any]:
    """Return the seconds, the peak megabytes and the result of a call in a new process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measured, call, *arguments).result()
