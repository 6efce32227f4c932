"""Who won on each problem and over all of them, and how sure that is."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING
from typing import Any

import numpy as np

from relmoo.common import listed
from relmoo.experiments._analysis import ProblemRuns
from relmoo.experiments._statistics import LEVEL, quartiles
from relmoo.reports import TextTable, figure

#: With fewer problems, Friedman's test is only a rough guide.
FEW_PROBLEMS = 6
_WINS, _OPEN, _TOO_FEW = "wins", "no clear winner", "too few runs"
_TIED, _ALONE, _NOTHING = "tied", "ran alone", "nothing feasible"
_REASONS = {
    _OPEN: "the tests show no single winner",
    _TOO_FEW: "there are too few runs for any test to show a winner",
    _TIED: "the best algorithms tie in every run",
    _ALONE: "only one algorithm ran, so nothing is compared",
    _NOTHING: "no run found a feasible design",
}


@dataclass(frozen=True)
class Standing:
    """One problem's ``outcome``. Its ``leader`` is the winner, or else has the best median.

    ``level_with`` are the algorithms that the leader is not shown to beat. ``a12`` and ``p_holm``
    are those of its least sure test, which is against the ``rival``.
    """

    problem: str
    outcome: str
    leader: str | None = None
    level_with: tuple[str, ...] = ()
    rival: str | None = None
    a12: float | None = None
    p_holm: float | None = None


def _standing(problem: ProblemRuns) -> Standing:
    scores = problem.scores
    if not any(np.isfinite(own).any() for own in scores.values()):
        return Standing(problem.label, _NOTHING)
    if len(scores) == 1:
        return Standing(problem.label, _ALONE, next(iter(scores)))
    tests: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    for row in problem.comparisons(problem.indicator):
        first, second = row["first"], row["second"]
        tests[first][second] = row | {"is_won": row["verdict"] == "first is better"}
        tests[second][first] = row | {
            "is_won": row["verdict"] == "second is better",
            "a12": 1 - row["a12"],
        }

    def place(name: str) -> tuple[bool, float, float]:
        own = tests[name].values()
        beats_all = all(test["is_won"] for test in own)
        return not beats_all, quartiles(scores[name])[1], -sum(test["a12"] for test in own)

    leader = min(scores, key=place)
    own = tests[leader]
    level = tuple(name for name, test in own.items() if not test["is_won"])
    rival = max(level or own, key=lambda name: (own[name]["p_holm"], -own[name]["a12"]))
    verdicts = {own[name]["verdict"] for name in level}
    outcome = _OPEN if level else _WINS
    if _TOO_FEW in verdicts:
        outcome = _TOO_FEW
    elif verdicts == {_TIED}:
        outcome = _TIED
    test = own[rival]
    return Standing(problem.label, outcome, leader, level, rival, test["a12"], test["p_holm"])


def standings(problems: Sequence[ProblemRuns]) -> list[Standing]:
    """An algorithm wins a problem only if the tests show it to beat every other one there."""
    return [_standing(problem) for problem in problems if problem.scores]


def _where(own: Sequence[Standing], total: int) -> str:
    names = listed(standing.problem for standing in own)
    if len(own) == 1:
        return names
    if len(own) < total:
        return f"{len(own)} of the {total} problems ({names})"
    return f"both problems ({names})" if total == 2 else f"all {total} problems ({names})"


def _wins(found: Sequence[Standing]) -> Iterator[str]:
    won = [standing for standing in found if standing.outcome == _WINS]
    for name, _ in Counter(standing.leader for standing in won).most_common():
        own = [standing for standing in won if standing.leader == name]
        p = figure(max(standing.p_holm or 0.0 for standing in own), 2, ROUND_CEILING)
        yield (
            f"{name} wins on {_where(own, len(found))}. It beats every other algorithm there, with "
            f"a corrected p of at most {p}."
        )


def _undecided(found: Sequence[Standing]) -> Iterator[str]:
    for outcome, reason in _REASONS.items():
        own = [standing for standing in found if standing.outcome == outcome]
        if not own:
            continue
        text = f"On {_where(own, len(found))}, {reason}."
        leading = {(standing.leader, standing.level_with) for standing in own}
        if outcome == _OPEN and len(leading) == 1:
            rivals = listed(own[0].level_with)
            text += f" The best median is that of {own[0].leader}, but {rivals} may be as good."
        yield text


def _over_problems(rows: Sequence[Mapping[str, Any]]) -> str:
    """Word one group's ranks, which come with the best first."""
    best, p = rows[0], rows[0]["friedman_p"]
    leaders = [row["algorithm"] for row in rows if row["mean_rank"] == best["mean_rank"]]
    text = (
        f"Over {best['problems']} problems with the same {len(rows)} algorithms, {listed(leaders)} "
        f"{'has' if len(leaders) == 1 else 'share'} the best mean rank, {best['mean_rank']:.2f}"
    )
    limit = best["mean_rank"] + best["critical_difference"]
    behind = [row["algorithm"] for row in rows if row["mean_rank"] > limit]
    if p >= LEVEL:
        return f"{text}, but Friedman's test shows no difference (p = {p:.2g})."
    lead = f"over {listed(behind)}" if behind else "over no other algorithm"
    text += f". The ranks differ (Friedman's p = {p:.2g}), and that lead is significant {lead}."
    if best["problems"] < FEW_PROBLEMS:
        text += " With so few problems this is only a rough guide."
    return text


def verdict(found: Sequence[Standing], ranks: Sequence[Mapping[str, Any]]) -> list[str]:
    """Say who won where, and then who leads over each set of problems."""
    groups: dict[int, list[Mapping[str, Any]]] = defaultdict(list)
    for row in ranks:
        groups[row["group"]].append(row)
    sentences = [*_wins(found), *_undecided(found), *map(_over_problems, groups.values())]
    return sentences or ["No run is done yet, so nothing is compared."]


def standings_table(found: Sequence[Standing]) -> list[str | TextTable]:
    if not any(standing.rival for standing in found):
        return []
    rows = [
        [
            own.problem,
            own.leader or "–",
            own.outcome,
            listed(own.level_with) or own.rival or "–",
            "–" if own.a12 is None else f"{own.a12:.2f}",
            figure(own.p_holm, 2),
        ]
        for own in found
    ]
    header = ["Problem", "Leader", "Outcome", "Nearest rivals", "A12", "Corrected p"]
    return [
        TextTable("Who won where", header, rows, 4),
        f"The leader wins if it beats every rival at the {LEVEL:.0%} level. A12 is the chance that "
        "one of its runs beats one of the nearest rival's. Each p is corrected within its problem.",
    ]
