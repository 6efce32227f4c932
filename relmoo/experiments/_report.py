"""A study's report, with its CSV files, LaTeX tables and figures."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np

from relmoo.common import choice, listed
from relmoo.experiments._analysis import Analysis
from relmoo.experiments._figures import Figures, critical_difference
from relmoo.experiments._frames import StudyFrames, versions_in_words
from relmoo.experiments._indicators import EXACT_HYPERVOLUME_OBJECTIVES, HYPERVOLUME_SAMPLES, TITLES
from relmoo.experiments._iohprofiler import OWN_FILES, ioh_files
from relmoo.experiments._paper_table import paper_tables
from relmoo.experiments._runtimes import comparable_groups
from relmoo.experiments._statistics import LEVEL
from relmoo.experiments._winners import FEW_PROBLEMS, standings, standings_table, verdict
from relmoo.reports import (
    Block,
    Chart,
    Report,
    Section,
    TextTable,
    csv_file,
    figure,
    latex_document,
    reliability,
    render,
)

_FRAMES = (
    "runs",
    "summary",
    "comparisons",
    "ranks",
    "skipped",
    "traces",
    "expected_running_times",
    "runtime_distributions",
)
#: With more problems, the figures of each are folded.
_MOST_OPEN = 3
_METHOD = (
    "The gap is relative to the optimum. IGD+, hypervolume and epsilon use objectives scaled to "
    "the reference front. A run that failed or found nothing feasible scores infinity, and so "
    "ranks last."
)
_RUNNING_TIMES = (
    "The expected running time is the evaluations that all runs spent until they met a target, or "
    "in all if they did not, divided by the number that met it."
)
_TESTS = (
    "Each pair is tested by Mann and Whitney at the 5% level, with Holm's correction within the "
    "problem. A12 is the chance that a run of the first beats one of the second; 0.5 is even."
)


def _plain(frame: Any) -> Any:
    return frame.astype(object).where(frame.notna(), None)


def _records(frame: Any) -> list[dict[str, Any]]:
    return list(_plain(frame).to_dict("records"))


def _overview(rows: list[dict[str, Any]]) -> TextTable:
    header = ["Problem", "Algorithm", "Measure", "Median", "IQR", "Success", "Feasible", "Seconds"]
    cells = [
        [
            row["problem"],
            row["algorithm"],
            TITLES[row["indicator"]] + ("" if row["reference"] == "exact" else "*"),
            figure(row["median"], 3),
            figure(row["q3"] - row["q1"], 2),
            f"{row['success_rate']:.0%}",
            f"{row['runs'] - row['failed'] - row['infeasible']}/{row['runs']}",
            figure(row["seconds"], 2),
        ]
        for row in rows
    ]
    return TextTable("Results", header, cells, 3)


def _values(rows: list[dict[str, Any]]) -> TextTable:
    cells = []
    for row in rows:
        values = [row[key] for key in ("best", "mean", "worst")]
        texts = [
            reliability(v, decimals=8) if row["quantity"] == "reliability" else figure(v, 7)
            for v in values
        ]
        quantity = TITLES.get(row["quantity"], row["quantity"])
        cells.append(
            [row["problem"], row["algorithm"], quantity, *texts, figure(row["deviation"], 2)]
        )
    header = ["Problem", "Algorithm", "Quantity", "Best", "Mean", "Worst", "Deviation"]
    return TextTable("The feasible runs", header, cells, 3)


def _tests(rows: list[dict[str, Any]]) -> TextTable:
    words = ("problem", "first", "second", "verdict")
    cells = [
        [*(row[key] for key in words), f"{row['a12']:.2f}", figure(row["p_holm"], 2)]
        for row in rows
    ]
    return TextTable(
        "Pairwise tests", [*map(str.capitalize, words), "A12", "Corrected p"], cells, 4
    )


def _ranking(result: StudyFrames) -> list[Block]:
    blocks: list[Block] = []
    for _, group in result.ranks.groupby("group"):
        ranks, first = dict(zip(group["algorithm"], group["mean_rank"], strict=True)), group.iloc[0]
        text = f"Friedman's test on the medians gives p = {first['friedman_p']:.2g}."
        if first["friedman_p"] >= LEVEL:
            text += " That shows no difference."
        if first["problems"] < FEW_PROBLEMS:
            text += " With so few problems it is only a rough guide."
        cells = [[name, f"{rank:.2f}"] for name, rank in ranks.items()]
        table = TextTable(
            f"Mean ranks over {first['problems']} problems", ["Algorithm", "Mean rank"], cells
        )
        blocks += [text, table, critical_difference(ranks, first["critical_difference"])]
    return blocks or ["Ranks need two or more problems on which the same algorithms ran."]


def _running_times(result: StudyFrames) -> Iterator[TextTable]:
    for indicator, frame in result.expected_running_times.groupby("indicator", sort=False):
        targets = sorted(set(frame["target"]), reverse=True)
        rows = [
            [*names, *(_running_time(row) for row in own.itertuples())]
            for names, own in frame.groupby(["problem", "algorithm"], sort=False)
        ]
        caption = (
            f"Expected evaluations to reach each {TITLES[indicator]}, with the successful runs if "
            "not all"
        )
        yield TextTable(
            caption, ["Problem", "Algorithm", *(f"{target:g}" for target in targets)], rows, 2
        )


def _running_time(row: Any) -> str:
    if not row.successes:
        return "∞"
    return f"{row.ert:,.0f}" + (
        f" ({row.successes}/{row.runs})" if row.successes < row.runs else ""
    )


def _grouped(pairs: Iterable[tuple[Any, str]]) -> dict[Any, list[str]]:
    groups: dict[Any, list[str]] = defaultdict(list)
    for key, name in pairs:
        groups[key].append(name)
    return groups


def _conditions(analysis: Analysis) -> Iterator[str]:
    """Say what the comparison was made under."""
    plan, problems = analysis.plan, analysis.problems
    budgets = _grouped((problem.budget, problem.label) for problem in problems)
    for budget, labels in budgets.items() if len(budgets) > 1 else ():
        yield f"The budget is {budget:,} evaluations on {listed(labels)}."
    several = [problem for problem in problems if len(problem.objectives) > 1]
    for size, labels in _grouped((own.reference.front_size, own.label) for own in several).items():
        if size:
            yield (
                f"Fronts are cut to at most {size} points before they are scored, on "
                f"{listed(labels)}."
            )
    if many := [own.label for own in several if len(own.objectives) > EXACT_HYPERVOLUME_OBJECTIVES]:
        yield (
            f"With more than {EXACT_HYPERVOLUME_OBJECTIVES} objectives the hypervolume is "
            f"approximated, from {HYPERVOLUME_SAMPLES:,} seeded samples: on {listed(many)}."
        )
    setups = _grouped(
        ((algorithm, words), label)
        for label, entry in plan["problems"].items()
        for algorithm, words in entry.get("setups", {}).items()
        if words
    )
    for (algorithm, words), labels in setups.items():
        yield f"On {listed(labels)}, {algorithm} uses {words}."


def _summary(result: StudyFrames, overview: TextTable) -> list[str | TextTable]:
    analysis = result._analysis
    plan, budget = analysis.plan, max(problem.budget for problem in analysis.problems)
    summary: list[str | TextTable] = [
        f"{len(result.runs):,} runs of up to {budget:,} evaluations. A success has a gap of at "
        f"most {plan['success_gap']:g}, or an IGD+ of at most {plan['success_igd_plus']:g}.",
        *([overview] if overview.rows else []),
    ]
    if (result.summary["reference"] != "exact").any():
        summary.append(
            "* No exact optimum is known, so the runs are pooled with the best known designs."
        )
    return summary


def _notes(result: StudyFrames) -> Iterator[str]:
    yield from _conditions(result._analysis)
    for (algorithm, reason), pairs in result.skipped.groupby(["algorithm", "reason"], sort=False):
        yield f"Skipped {algorithm} on {', '.join(pairs['problem'])}: {reason}."


def _content(
    result: StudyFrames, compared: list[TextTable]
) -> tuple[list[Section], dict[str, Chart]]:
    """Return the sections, and each chart by the name of its file."""
    analysis = result._analysis
    figures = Figures(list(dict.fromkeys(result.summary["algorithm"])))
    ranking, tests = _ranking(result), _records(result.comparisons)
    runtimes = [figures.runtimes(group) for group in comparable_groups(analysis.problems)]
    overview = (
        {"overview": figures.overview(analysis.problems)} if len(analysis.problems) > 1 else {}
    )
    sections = [
        Section("Problems by algorithms", [*overview.values(), *compared]),
        Section("Ranks over the problems", ranking),
        Section("Running times", [_RUNNING_TIMES, *runtimes, *_running_times(result)], folded=True),
        Section("Values", [_METHOD, _values(_records(result.summary))], folded=True),
        *([Section("Tests", [_TESTS, _tests(tests)], folded=True)] if tests else []),
    ]
    ranks = [block for block in ranking if isinstance(block, Chart)]
    charts = overview | {f"ranks-{k}": chart for k, chart in enumerate(ranks, 1)}
    charts |= {f"runtimes-{k}": chart for k, chart in enumerate(runtimes, 1)}
    for k, problem in enumerate(analysis.problems, 1):
        own = dict(figures.of(problem, analysis.plan["success_" + problem.indicator]))
        stem = f"{k}-" + re.sub(r"[^a-z0-9]+", "-", problem.label.lower())[:40].strip("-")
        charts |= {f"{stem}-{kind}": chart for kind, chart in own.items()}
        blocks: list[Block] = [*own.values()] or ["No run was feasible."]
        sections.append(Section(problem.label, blocks, folded=len(analysis.problems) > _MOST_OPEN))
    versions = [
        f"{runs:,} runs: {versions_in_words(text)}." for text, runs in analysis.versions.items()
    ]
    return [*sections, Section("Versions of the code", versions, folded=True)], charts


def _frames(result: StudyFrames) -> dict[str, Any]:
    frames = {name: getattr(result, name) for name in _FRAMES}
    for indicator in ("hypervolume", "epsilon"):
        if len(frame := result.compare(indicator)):
            frames[f"comparisons_{indicator}"] = frame
    return frames


def study_report(result: StudyFrames, baseline: str | None = None) -> Report:
    """``baseline`` replaces the study's own."""
    analysis, rows = result._analysis, _records(result.summary)
    if baseline is not None:
        choice("baseline", baseline, list(result.summary["algorithm"].unique()))
    baseline = baseline or analysis.plan.get("baseline")
    overview = _overview(rows)

    @cache
    def content() -> tuple[list[Section], dict[str, Chart]]:
        tables = [
            table for name in TITLES for table in paper_tables(analysis.problems, name, baseline)
        ]
        return _content(result, tables)

    def files() -> dict[str, str | bytes]:
        sections, charts = content()
        found: dict[str, str | bytes] = {
            f"{name}.csv": csv_file(list(frame), _plain(frame).itertuples(index=False))
            for name, frame in _frames(result).items()
        }
        tables = [block for own in sections for block in own.blocks if isinstance(block, TextTable)]
        found["tables.tex"] = latex_document([*tables, overview])
        found |= {f"figures/{name}.pdf": render(chart, "pdf") for name, chart in charts.items()}
        return found | ioh_files(analysis.problems)

    finite = [{k: None if v == np.inf else v for k, v in row.items()} for row in rows]
    document = {"runs": len(result.runs), "failed": int((result.runs["status"] == "failed").sum())}
    winners = standings(analysis.problems)
    sentences = verdict(winners, _records(result.ranks))
    return Report(
        analysis.plan["title"] or "Study",
        [*standings_table(winners), *_summary(result, overview)],
        document
        | {
            "summary": finite,
            "skipped": _records(result.skipped),
            "notes": list(_conditions(analysis)),
            "verdict": sentences,
            "winners": list(map(asdict, winners)),
        },
        warnings=result.warnings,
        details=lambda: content()[0],
        files=files,
        replaces=OWN_FILES,
        verdict=sentences,
        notes=list(_notes(result)),
    )
