"""The figures of a study. An algorithm keeps its colour in all of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.experiments._analysis import ProblemRuns
from relmoo.experiments._indicators import TITLES
from relmoo.experiments._runtimes import TARGETS, comparable_groups, runtime_distribution
from relmoo.experiments._statistics import quartiles
from relmoo.reports import COLOURS, Chart, axis, label

_FLOOR = 1e-9
#: More problems than this do not fit side by side in one figure.
_MOST_ROWS = 24


class Figures:
    def __init__(self, algorithms: list[str]) -> None:
        dashes = ("-", "--", ":", "-.")
        self._styles = {
            name: {
                "color": COLOURS[k % 7],
                "linestyle": dashes[k // 7 % 4],
                "label": label(name, 34),
            }
            for k, name in enumerate(algorithms)
        }

    def of(self, problem: ProblemRuns, goal: float) -> Iterator[tuple[str, Chart]]:
        name = TITLES[problem.indicator]
        if not any(np.isfinite(scores).any() for scores in problem.scores.values()):
            return
        floor = f" Values below {_FLOOR:g} are drawn at it."
        caption = f"{name} over the run: the median, within the quartiles.{floor}"
        yield "convergence", Chart(caption, lambda axes: self._convergence(axes, problem), 3.2)
        caption = f"The final {name}. A count in brackets gives the runs with no feasible design."
        height = 1 + 0.32 * len(problem.scores)
        yield "boxes", Chart(caption, lambda axes: self._boxes(axes, problem), height)
        caption = f"The share of runs that have reached {goal:g}, by the evaluations spent."
        yield "success", Chart(caption, lambda axes: self._success(axes, problem, goal), 2.6)
        if len(problem.objectives) == 2:
            caption = "The median attainment surface: what half of an algorithm's runs reach."
            yield "attainment", Chart(caption, lambda axes: self._attainment(axes, problem))

    def overview(self, problems: Sequence[ProblemRuns]) -> Chart:
        """Return the one figure that tells most of a study."""
        run = [problem for problem in problems if problem.scores]
        if len(run) == 1:
            caption = f"{TITLES[run[0].indicator]} over the run: the median, within the quartiles."
            return Chart(caption, lambda axes: self._convergence(axes, run[0]), 3.2)
        if len(run) > _MOST_ROWS:
            return self.runtimes(max(comparable_groups(run), key=len))
        caption = (
            f"The final score's median and quartiles; further left is better. Values below "
            f"{_FLOOR:g} are drawn at it. An algorithm has no point where half of its runs found "
            "nothing feasible."
        )
        height = 1.2 + len(run) * min(0.2 + 0.07 * len(self._styles), 0.7)
        return Chart(caption, lambda axes: self._medians(axes, run), height)

    def _medians(self, axes: Any, problems: Sequence[ProblemRuns]) -> None:
        rows, step = np.arange(len(problems)), 0.7 / max(len(self._styles), 1)
        has_points = False
        for k, (name, style) in enumerate(self._styles.items()):
            bands = np.array([quartiles(own.scores.get(name, [np.inf])) for own in problems])
            low, middle, high = np.where(bands < np.inf, bands.clip(_FLOOR, 1e100), np.nan).T
            places, marker = rows - 0.35 + (k + 0.5) * step, "osD^v<>"[k % 7]
            axes.plot(middle, places, marker, ms=5, color=style["color"], label=style["label"])
            axes.hlines(places, low, high, color=style["color"], lw=1.2)
            has_points = has_points or not np.isnan(middle).all()
        for row in rows[1::2].tolist():
            axes.axhspan(row - 0.5, row + 0.5, color="#f2f5f7", zorder=0)
        axes.set_yticks(rows, [label(problem.label) for problem in problems])
        measures = " or ".join(dict.fromkeys(TITLES[problem.indicator] for problem in problems))
        axes.set(xlabel=measures, ylim=(max(len(problems), 1) - 0.5, -0.5))
        axes.grid(False, axis="y")
        if has_points:
            axes.set_xscale("log")

    def runtimes(self, group: Sequence[ProblemRuns]) -> Chart:
        indicator, (evaluations, shares) = group[0].indicator, runtime_distribution(group)

        def draw(axes: Any) -> None:
            for name, share in shares.items():
                axes.step(evaluations, share, where="post", **self._styles[name])
            axes.set(
                xscale="log",
                xlabel="Evaluations",
                ylabel="Share of targets met",
                ylim=(-0.02, 1.02),
            )

        targets = TARGETS[indicator]
        where = group[0].label if len(group) == 1 else f"{len(group)} problems"
        caption = (
            f"The runtime distribution on {where}, over all runs and {len(targets)} targets for "
            f"{TITLES[indicator]} from 1 to {targets[-1]:.0e}."
        )
        if unproven := sum(not problem.reference.exact for problem in group):
            caption += (
                f" For {unproven} of them the reference is the best known, and not the optimum."
            )
        return Chart(caption, draw)

    def _convergence(self, axes: Any, problem: ProblemRuns) -> None:
        bands = {
            name: quartiles([trace.at(problem.steps) for trace in traces])
            for name, traces in problem.traces.items()
        }
        for name, band in bands.items():
            low, middle, high = np.where(band < np.inf, band.clip(_FLOOR, 1e100), np.nan)
            style = self._styles[name]
            axes.plot(problem.steps, middle, **style, marker="o", ms=3, markevery=[len(middle) - 1])
            axes.fill_between(problem.steps, low, high, color=style["color"], alpha=0.15, lw=0)
        axes.set(
            xlabel="Evaluations", ylabel=TITLES[problem.indicator], xlim=(0, 1.02 * problem.budget)
        )
        if any(np.isfinite(band[1]).any() for band in bands.values()):
            axes.set_yscale("log")

    def _boxes(self, axes: Any, problem: ProblemRuns) -> None:
        names = []
        for k, (name, scores) in enumerate(problem.scores.items()):
            kept, colour = scores[scores < np.inf].clip(_FLOOR, 1e100), self._styles[name]["color"]
            names.append(
                label(name) + (f" [{len(scores) - len(kept)}]" if len(kept) < len(scores) else "")
            )
            if len(kept):
                least, low, middle, high, most = np.quantile(kept, [0, 0.25, 0.5, 0.75, 1])
                axes.plot([least, most], [k, k], "|-", color=colour, lw=1)
                axes.fill_betweenx([k - 0.3, k + 0.3], low, high, color=colour, alpha=0.5)
                axes.plot([middle] * 2, [k - 0.3, k + 0.3], color="black")
        axes.set_yticks(range(len(names)), names)
        axes.set(xscale="log", xlabel=TITLES[problem.indicator], ylim=(len(names) - 0.5, -0.5))

    def _success(self, axes: Any, problem: ProblemRuns, goal: float) -> None:
        for name, traces in problem.traces.items():
            hits = np.array([trace.first_reaching(goal) for trace in traces])
            times = np.r_[0, np.unique(hits[hits < np.inf]), problem.budget]
            share = np.sort(hits).searchsorted(times, side="right") / len(hits)
            axes.step(times, share, where="post", **self._styles[name])
        axes.set(xlabel="Evaluations", ylabel="Share of runs", ylim=(-0.04, 1.04))

    def _attainment(self, axes: Any, problem: ProblemRuns) -> None:
        def drawn(F: Array) -> list[Array]:
            F = F[F[:, 0].argsort(kind="stable")][:: 1 + len(F) // 1500]
            return [
                axis(name, F[:, k], beside=problem.reference.front[:, k])[1]
                for k, name in enumerate(problem.objectives)
            ]

        for name in problem.scores:
            surface = median_surface(problem.fronts[name])
            axes.step(*drawn(surface), where="post", lw=1.2, **self._styles[name])
        known = "Exact front" if problem.reference.exact else "Best known front"
        axes.plot(
            *drawn(problem.reference.front), ".", color="black", ms=1.5, label=known, zorder=1
        )
        titles = [
            axis(name, problem.reference.front[:, k])[0]
            for k, name in enumerate(problem.objectives)
        ]
        axes.set(xlabel=titles[0], ylabel=titles[1])


def median_surface(fronts: list[Array]) -> Array:
    """Return the points that at least half of the runs attain, empty runs included."""
    import moocore

    found, needed = [F for F in fronts if len(F)], -(-len(fronts) // 2)
    if len(found) < needed:
        return np.empty((0, 2))
    sets = np.concatenate([np.full(len(F), k + 1) for k, F in enumerate(found)])
    share = 100 * (needed - 0.5) / len(found)
    return np.asarray(moocore.eaf(np.vstack(found), sets, percentiles=[share])[:, :2])


def critical_difference(ranks: Mapping[str, float], critical: float) -> Chart:
    """Place the algorithms by mean rank, and join those that the test does not tell apart."""
    values = np.array(list(ranks.values()))
    ends = values.searchsorted(values + critical) - 1
    cliques = [(k, end) for k, end in enumerate(ends) if end > k and (not k or end > ends[k - 1])]

    def draw(axes: Any) -> None:
        rows = np.arange(len(values))
        axes.vlines(values, rows, len(values) + 0.4 * len(cliques), color="#bbbbbb", lw=0.8)
        axes.plot(values, rows, "o")
        for level, (first, last) in enumerate(cliques):
            height = len(values) + 0.4 * level
            axes.plot(
                [values[first] - 0.03, values[last] + 0.03], [height] * 2, color="black", lw=3
            )
        axes.set_yticks(rows, [label(name) for name in ranks])
        axes.set(xlabel="Mean rank (1 is best)", xlim=(0.8, len(values) + 0.2))
        axes.invert_yaxis()

    caption = (
        f"A black bar joins ranks that differ by less than the critical difference, {critical:.2f}."
    )
    return Chart(caption, draw, 1.3 + 0.3 * len(values) + 0.12 * len(cliques))
