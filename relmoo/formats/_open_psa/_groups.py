"""Common-cause groups: which members fail together, and with what share of the probability."""

import math
from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np

from relmoo.common import FRACTION, Messages, shown, unknown
from relmoo.formats._open_psa._definitions import Definition, members_of, not_understood
from relmoo.formats._open_psa._expressions import Expressions
from relmoo.formats._open_psa._laws import Value
from relmoo.formats._open_psa._xml import Element

MAX_COMBINATIONS = 5000
#: The lowest level that each model has a factor for.
_FIRST_LEVEL = {"beta-factor": 2, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
_PARTS = ("members", "distribution", "factors", "factor")
#: Factors that should add up to 1 may miss it by rounding of this size.
_SUM_TOLERANCE = 1e-3


def distribution_of(group: Element) -> Element:
    """Return the element that holds the probability of one member, whatever its cause."""
    for child in group.content:
        if child.tag not in _PARTS:
            raise not_understood(child, "element", _PARTS)
    found = [child for child in group.content if child.tag == "distribution"]
    if len(found) != 1:
        raise group.error(f"a common-cause group needs one <distribution>, but has {len(found)}")
    return found[0]


def _factors(group: Definition, model: str, size: int, values: Expressions) -> list[Value]:
    """Return the factors from the model's first level on, with 0 for the last if left out."""
    elements = [
        factor
        for child in group.element.content
        if child.tag in ("factor", "factors")
        for factor in (child.content if child.tag == "factors" else [child])
    ]
    levels = range(_FIRST_LEVEL[model], size + 1)
    found: dict[int, Value] = {}
    level = levels.start - 1
    for element in elements:
        if element.tag != "factor":
            raise not_understood(element, "element", ["factor"])
        level = element.whole_number("level") if "level" in element.attributes else level + 1
        if level not in levels or level in found:
            raise element.error(
                f"the levels of this group go from {levels.start} to {size}, each once, but this "
                f"factor has the level {level}"
            )
        value = values.value(element.only_child("expression"), group.containers)
        found[level] = values.within(element, value, "the factor", FRACTION)
    if model == "beta-factor":
        if len(found) != 1:
            raise group.element.error(f"a beta-factor group needs one factor, not {len(found)}")
        return list(found.values())
    if missing := [
        level for level in range(levels.start, max(found, default=2) + 1) if level not in found
    ]:
        raise group.element.error(f"the group has no factor for the level {missing[0]}")
    return [found.get(level, 0.0) for level in levels]


def shares_by_level(group: Definition, values: Expressions, messages: Messages) -> list[Value]:
    """Return the share of the distribution for one combination of 1, 2, ... members."""
    element, model = group.element, group.element.needed("model")
    if model not in _FIRST_LEVEL:
        raise element.error(unknown("common-cause model", model, _FIRST_LEVEL))
    size = len(members_of(element))
    factors = _factors(group, model, size, values)
    if model == "beta-factor":
        return [1 - factors[0], *[0.0] * (size - 2), factors[0]]
    if model == "MGL":
        shares: list[Value] = []
        at_least: Value = 1.0
        for others, further in enumerate([*factors, 0.0]):
            shares.append(at_least * (1 - further) * (1 / math.comb(size - 1, others)))
            at_least = at_least * further
        return shares
    total = float(np.mean(sum(factors)))
    if not total:
        raise element.error("the factors of this group are all 0")
    if abs(total - 1) > _SUM_TOLERANCE:
        messages.warn(f"The factors of {shown(group.name)} add up to {total:.6g}, and not to 1.")
    if model == "phi-factor":
        return factors
    weighted = sum(level * factor for level, factor in enumerate(factors, 1))
    return [
        level / math.comb(size - 1, level - 1) * factor / weighted
        for level, factor in enumerate(factors, 1)
    ]


def failing_together(
    group: Definition, members: Sequence[str], used: Collection[str], shares: Sequence[Value]
) -> list[tuple[str, ...]]:
    """Return each single member and each combination with a share, if it has a used member."""
    levels = [level for level, share in enumerate(shares, 1) if level == 1 or np.any(share)]
    if sum(math.comb(len(members), level) for level in levels) > MAX_COMBINATIONS:
        raise group.element.error(
            f"the members of {shown(group.name)} can fail together in more than the limit of "
            f"{MAX_COMBINATIONS:,} ways. Leave out the factors of the highest levels"
        )
    every = (own for level in levels for own in combinations(members, level))
    return [own for own in every if any(member in used for member in own)]
