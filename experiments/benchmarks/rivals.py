"""Counts wins and names losses against NSGA2 and GA, on the tuning and the checking set apart."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import Table
from benchmarks.studies import loaded, ran

SETS = ("checking", "tuning")
#: A hypervolume within this share of the rival's is near enough.
NEAR = 0.98
#: Gaps that differ by less are a tie.
TIE = 1e-9


def _medians(runs: pd.DataFrame, column: str, worst: float) -> pd.DataFrame:
    """Return a row for each problem and a column for each algorithm that fits it."""
    filled = runs.assign(value=runs[column].astype(float).fillna(worst))
    return filled.groupby(["problem", "algorithm"], sort=False)["value"].median().unstack()


def _against_nsga2(name: str, runs: pd.DataFrame) -> Iterator[list[object]]:
    volumes = _medians(runs, "hypervolume", 0.0)
    distances = _medians(runs, "igd_plus", np.inf)
    feasible = runs.groupby(["problem", "algorithm"])["feasible"].sum().unstack()
    for algorithm in ("cultural-dmopso", "bavp"):
        own, rival = volumes[algorithm], volumes["nsga2"]
        is_nearer = distances[algorithm] < distances["nsga2"]
        is_ahead = (own > rival) | ((own == rival) & is_nearer)
        losses = [f"{key} ({own[key] / rival[key]:.1%})" for key in own.index[own < rival]]
        counts = [is_ahead, own >= NEAR * rival, feasible[algorithm] >= feasible["nsga2"]]
        yield [name, algorithm, len(own), *(int(met.sum()) for met in counts), ", ".join(losses)]


def _against_ga(name: str, runs: pd.DataFrame) -> Iterator[list[object]]:
    gaps = _medians(runs, "gap", np.inf)
    for algorithm in gaps.columns.drop("ga"):
        own = gaps[algorithm].dropna()
        rival = gaps["ga"][own.index]
        behind = own.index[own > rival + TIE]
        losses = [f"{key} ({own[key]:.2g} against {rival[key]:.2g})" for key in behind]
        counts = [own < rival - TIE, own <= rival + TIE, own <= TIE]
        yield [name, algorithm, len(own), *(int(met.sum()) for met in counts), ", ".join(losses)]


def _large_models(name: str, runs: pd.DataFrame, column: str) -> Iterator[list[object]]:
    large = runs[runs["problem"].str.match(r"cost-1\d\d|cost-500|redundancy-50")]
    for (problem, algorithm), own in large.groupby(["problem", "algorithm"], sort=False):
        scores = own[column].astype(float).fillna(np.inf)
        measure = "gap" if column == "gap" else "IGD+"
        yield [name, problem, measure, algorithm, f"{scores.median():.2g} / {scores.max():.2g}"]


def _by_algorithm(rows: list[list[object]]) -> tuple[list[str], list[list[object]]]:
    index = ["Set", "Problem", "Measure"]
    cells = pd.DataFrame(rows, columns=[*index, "algorithm", "cell"])
    table = cells.pivot(index=index, columns="algorithm", values="cell").fillna("").reset_index()
    return list(table.columns), table.to_numpy().tolist()


def _optima(runs: pd.DataFrame) -> Iterator[list[object]]:
    runs = runs.assign(family=runs["problem"].str.split().str[0])
    for (family, algorithm), own in runs.groupby(["family", "algorithm"], sort=False):
        by_seed = own.groupby("seed")["success"].sum()
        gaps = own["gap"].astype(float).fillna(np.inf)
        needed = own["evaluations_to_success"].dropna()
        yield [
            f"{own['problem'].nunique()} of {family}",
            algorithm,
            f"{own['evaluations'].max():,}",
            f"{by_seed.median():g} ({by_seed.min()} to {by_seed.max()})",
            f"{needed.median():,.0f}" if len(needed) else "",
            f"{gaps.max():.2g}",
        ]


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    def runs(study: str) -> pd.DataFrame:
        return ran(loaded(study, quick), folder / study, quick).runs

    fronts = {name: runs(f"{name}-fronts") for name in SETS}
    single = {name: runs(f"{name}-single") for name in SETS}
    start = ["Set", "Algorithm", "Problems", "Ahead"]
    yield (
        "Several objectives, against NSGA2",
        [*start, "At least 98%", "Feasible as often", "Behind on"],
        [row for name in SETS for row in _against_nsga2(name, fronts[name])],
    )
    yield (
        "One objective, against GA",
        [*start, "No worse", "At the optimum", "Behind on"],
        [row for name in SETS for row in _against_ga(name, single[name])],
    )
    large = [row for name in SETS for row in _large_models(name, fronts[name], "igd_plus")]
    large += [row for name in SETS for row in _large_models(name, single[name], "gap")]
    yield "Large models", *_by_algorithm(large)
    yield (
        "Redundancy optima",
        ["Cases", "Algorithm", "Budget", "Optima a seed", "Evaluations to one", "Worst gap"],
        [row for study in ("fyffe", "dear-evaluations") for row in _optima(runs(study))],
    )
