"""One number format down a column."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Decimal

#: The largest number of a column has so many significant digits, and the smallest at least those.
_MOST_DIGITS, _LEAST_DIGITS = 5, 4
#: An amount, such as a cost, gets at most so many more decimals for the sake of its smallest value.
_EXTRA_DECIMALS = 2
#: Past these, a column is written with exponents: its smallest power of ten, and its digits.
_SMALLEST_PLAIN, _WIDEST_PLAIN = -4, 12
MISSING = "–"


def _exact(value: float) -> Decimal:
    """Take fourteen digits first, so that 0.1 + 0.2 is not rounded up to 0.30001."""
    return Decimal(f"{value:.13e}")


def _with_exponent(value: float, digits: int, rounding: str) -> str:
    exact = _exact(value)
    step = Decimal(1).scaleb(exact.adjusted() + 1 - digits)
    return f"{float(exact.quantize(step, rounding)):.{digits - 1}e}"


def aligned(values: Sequence[tuple[float, str]], is_amount: bool) -> list[str]:
    """Write finite numbers, each by its rounding, with the same decimals or all with an exponent.

    Amounts add up, so a tiny one among large ones may show as 0. A rate or a time never does.
    """
    sizes = [_exact(value).adjusted() for value, _ in values if value]
    if not sizes:
        return ["0"] * len(values)
    largest, smallest = max(sizes), min(sizes)
    if is_amount:
        smallest = max(smallest, largest - _MOST_DIGITS + _LEAST_DIGITS - _EXTRA_DECIMALS)
    decimals = max(_MOST_DIGITS - 1 - largest, _LEAST_DIGITS - 1 - smallest, 0)
    is_tiny = (largest if is_amount else smallest) < _SMALLEST_PLAIN
    if is_tiny or max(largest, 0) + 1 + decimals > _WIDEST_PLAIN:
        return [
            _with_exponent(value, _MOST_DIGITS, rounding) if value else "0"
            for value, rounding in values
        ]
    step = Decimal(1).scaleb(-decimals)
    rounded = [_exact(value).quantize(step, rounding) + 0 for value, rounding in values]
    needed = max(-int(own.normalize().as_tuple().exponent) for own in rounded)
    return [f"{own:,.{max(needed, 0)}f}" for own in rounded]


def signed(margin: float | None) -> str:
    """Write a margin in percent, with its sign. It is rounded down, which is its safe side."""
    if margin is None:
        return MISSING
    if margin == 0 or math.isinf(margin):
        return "+∞" if margin else "0.0%"
    tenths = (_exact(1 + margin) - 1).scaleb(3).to_integral_value(ROUND_FLOOR)
    return f"{min(tenths, Decimal(-1)) / 10 if margin < 0 else tenths / 10:+,.1f}%"


def percent(share: float | None) -> str:
    """Write a share, such that neither a small nor a nearly whole one looks like none or all."""
    if share is None:
        return MISSING
    text = f"{share:.1%}"
    if text == "0.0%" and share > 0:
        return "<0.1%"
    return ">99.9%" if text == "100.0%" and share < 1 - 1e-12 else text
