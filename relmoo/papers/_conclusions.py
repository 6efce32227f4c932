"""What a paper concludes, and whether the recomputed values bear it out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

HOLDS, IN_PART, FAILS, UNCHECKED = "holds", "holds in part", "does not hold", "cannot be checked"
_PLURALS = {HOLDS: "hold", IN_PART: "hold in part", FAILS: "do not hold", UNCHECKED: UNCHECKED}


@dataclass(frozen=True)
class Conclusion:
    """The paper's ``claim`` in our words, and the ``finding`` from which the verdict follows."""

    paper: str
    where: str
    claim: str
    verdict: str
    finding: str


def judged(checks: Sequence[object]) -> str:
    """Give the verdict on a claim, from whether each of its parts is true."""
    if not len(checks):
        return UNCHECKED
    if all(checks):
        return HOLDS
    return IN_PART if any(checks) else FAILS


def same_order(names: Sequence[str], printed: ArrayLike, ours: ArrayLike) -> tuple[list[bool], str]:
    """Return the check and the finding for a ranking, with the highest value first."""
    theirs, own = np.asarray(printed), np.asarray(ours)
    pairs = list(combinations(range(len(names)), 2))
    kept = sum(bool((theirs[a] > theirs[b]) == (own[a] > own[b])) for a, b in pairs)
    order = ", ".join(names[k] for k in np.argsort(-own, kind="stable"))
    finding = f"The raw tables give {order}"
    if kept < len(pairs):
        finding += f", which keeps the order of {kept} of the {len(pairs)} pairs"
    return [kept == len(pairs)], finding + "."


def tally(conclusions: Sequence[Conclusion]) -> str:
    """Count the verdicts in words, as in "2 hold and 1 does not hold"."""
    counts = Counter(own.verdict for own in conclusions)
    parts = [
        f"{counts[one]} {one if counts[one] == 1 else several}"
        for one, several in _PLURALS.items()
        if counts[one]
    ]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
