"""The solvers' time limit. It counts the process's own time, so a busy machine changes nothing."""

import time


def deadline_in(seconds: float) -> float:
    """Return the deadline that is so many seconds of work away."""
    return time.process_time() + seconds


def seconds_left(deadline: float) -> float:
    """Return the seconds of work until the deadline, which are negative after it."""
    return deadline - time.process_time()


def has_passed(deadline: float) -> bool:
    """Tell whether the time is up."""
    return seconds_left(deadline) <= 0
