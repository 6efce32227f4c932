"""Tells whether the sheet that records an allocation was edited, which changes no prediction."""

import math
from collections.abc import Iterable
from typing import Any


def check_sum(rows: Iterable[Iterable[Any]]) -> float:
    """Sum the logarithms of the numbers, which neither sorting nor saving again changes."""
    numbers = (cell for row in rows for cell in row if isinstance(cell, int | float))
    return math.fsum(math.log(abs(number)) for number in numbers if number)
