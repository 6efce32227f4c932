"""A study's report, with its CSV files, LaTeX tables and figures."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from relmoo.experiments._analysis import StudyResult
from relmoo.experiments._figures import INDICATORS, Figures, critical_difference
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

_FRAMES = ("runs", "summary", "comparisons", "ranks", "skipped")
_METHOD = (
    "The gap is relative to the optimum. IGD+, hypervolume and epsilon use objectives scaled to "
    "the reference front. A run that failed or found nothing feasible scores infinity, and so "
    "ranks last."
)
_TESTS = (
    "Each pair is tested by Mann and Whitney at the 5% level, with Holm's correction within the "
    "problem. A12 is the chance that a run of the first beats one of the second; 0.5 is even."
)


def _records(frame: Any) -> list[dict[str, Any]]:
    return list(frame.astype(object).where(frame.notna(), None).to_dict("records"))


def _overview(rows: list[dict[str, Any]]) -> TextTable:
    header = ["Problem", "Algorithm", "Measure", "Median", "IQR", "Success", "Feasible", "Seconds"]
    cells = [
        [
            row["problem"],
            row["algorithm"],
            INDICATORS[row["indicator"]] + "*" * (row["reference"] != "exact"),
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
        quantity = INDICATORS.get(row["quantity"], row["quantity"])
        cells.append(
            [row["problem"], row["algorithm"], quantity, *texts, figure(row["deviation"], 2)]
        )
    header = ["Problem", "Algorithm", "Quantity", "Best", "Mean", "Worst", "Deviation"]
    return TextTable("The feasible runs", header, cells, 3)


def _fronts(result: StudyResult) -> Iterator[TextTable]:
    runs = result.runs[result.runs["hypervolume"].notna()].fillna({"epsilon": np.inf})
    medians = runs.groupby(["problem", "algorithm"], sort=False)[
        ["hypervolume", "epsilon"]
    ].median()
    cells = [
        [*names, figure(float(a), 4), figure(float(b), 3)] for names, a, b in medians.itertuples()
    ]
    if cells:
        yield TextTable(
            "Medians of the other indicators",
            ["Problem", "Algorithm", "Hypervolume", "Epsilon"],
            cells,
            2,
        )


def _tests(rows: list[dict[str, Any]]) -> TextTable:
    words = ("problem", "first", "second", "verdict")
    cells = [
        [*(row[key] for key in words), f"{row['a12']:.2f}", figure(row["p_holm"], 2)]
        for row in rows
    ]
    return TextTable(
        "Pairwise tests", [*map(str.capitalize, words), "A12", "Corrected p"], cells, 4
    )


def _ranking(result: StudyResult) -> list[Block]:
    blocks: list[Block] = []
    for _, group in result.ranks.groupby("group"):
        ranks, first = dict(zip(group["algorithm"], group["mean_rank"], strict=True)), group.iloc[0]
        text = f"Friedman's test on the medians gives p = {first['friedman_p']:.2g}."
        text += " That shows no difference." * bool(first["friedman_p"] >= 0.05)
        text += " With so few problems it is only a rough guide." * bool(first["problems"] < 6)
        cells = [[name, f"{rank:.2f}"] for name, rank in ranks.items()]
        table = TextTable(
            f"Mean ranks over {first['problems']} problems", ["Algorithm", "Mean rank"], cells
        )
        blocks += [text, table, critical_difference(ranks, first["critical_difference"])]
    return blocks or ["Ranks need two or more problems on which the same algorithms ran."]


def _warnings(result: StudyResult) -> Iterator[str]:
    plan, failed = result._plan, result.runs[result.runs["status"] == "failed"]
    for (problem, algorithm, error), runs in failed.groupby(
        ["problem", "algorithm", "error"], sort=False
    ):
        yield f"{len(runs)} run(s) of {algorithm} on {problem} failed: {error}"
    planned = len(plan["seeds"]) * sum(len(entry["pairs"]) for entry in plan["problems"].values())
    if planned > len(result.runs):
        yield f"{planned - len(result.runs)} of {planned} runs are not done; run the study again"
    if len(result._versions) > 1:
        yield "the runs were made with different library versions"


def study_report(result: StudyResult) -> Report:
    plan, rows = result._plan, _records(result.summary)
    overview = _overview(rows)
    summary: list[str | TextTable] = [
        f"{len(result.runs):,} runs of up to {plan['evaluations']:,} evaluations. A success has "
        f"a gap of at most {plan['success_gap']:g}, or an IGD+ of at most "
        f"{plan['success_igd_plus']:g}.",
        *([overview] if rows else []),
    ]
    if any(row["reference"] != "exact" for row in rows):
        summary.append(
            "* No exact optimum is known, so the runs are pooled with the best known designs."
        )
    for (algorithm, reason), pairs in result.skipped.groupby(["algorithm", "reason"], sort=False):
        summary.append(f"Skipped {algorithm} on {', '.join(pairs['problem'])}: {reason}.")
    figures = Figures(list(dict.fromkeys(result.summary["algorithm"])), plan["evaluations"])

    @cache
    def content() -> tuple[list[Section], dict[str, Chart]]:
        ranking, tests = _ranking(result), _records(result.comparisons)
        sections = [
            Section("Ranks over the problems", ranking),
            Section("Values", [_METHOD, _values(rows), *_fronts(result)]),
            *([Section("Tests", [_TESTS, _tests(tests)])] if tests else []),
        ]
        charts = {
            f"ranks-{k}": c for k, c in enumerate((b for b in ranking if isinstance(b, Chart)), 1)
        }
        for k, problem in enumerate(result._problems, 1):
            own = dict(figures.of(problem, plan["success_" + problem.indicator]))
            stem = f"{k}-" + re.sub(r"[^a-z0-9]+", "-", problem.label.lower())[:40].strip("-")
            charts |= {f"{stem}-{kind}": chart for kind, chart in own.items()}
            sections.append(Section(problem.label, list(own.values()) or ["No run was feasible."]))
        versions = (", ".join(map(" ".join, json.loads(text).items())) for text in result._versions)
        return [*sections, Section("Library versions", list(versions))], charts

    def files() -> dict[str, str | bytes]:
        sections, charts = content()
        found: dict[str, str | bytes] = {}
        for name in _FRAMES:
            frame = getattr(result, name)
            found[f"{name}.csv"] = csv_file(
                list(frame), (list(row.values()) for row in _records(frame))
            )
        tables = [
            block
            for section in sections
            for block in section.blocks
            if isinstance(block, TextTable)
        ]
        found["tables.tex"] = latex_document([overview, *tables])
        return found | {
            f"figures/{name}.pdf": render(chart, "pdf") for name, chart in charts.items()
        }

    finite = [{k: None if v == np.inf else v for k, v in row.items()} for row in rows]
    document = {"runs": len(result.runs), "failed": int((result.runs["status"] == "failed").sum())}
    return Report(
        plan["title"] or "Study",
        summary,
        document | {"summary": finite, "skipped": _records(result.skipped)},
        warnings=list(_warnings(result)),
        details=lambda: content()[0],
        files=files,
    )
