"""Runs the smaller study files, and gives each one's medians with the best in bold."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import Table
from relmoo.experiments import Study, StudyResult, run_study

NAMES = ("papers", "three-objectives", "rotated", "plain", "repair-and-wear")


def loaded(name: str, quick: bool) -> Study:
    study = Study.load(Path(__file__).parent.parent / f"{name}.toml")
    if not quick:
        return study
    return replace(study, problems=[replace(study.problems[0], evaluations=150)], seeds=1)


def ran(study: Study, folder: Path, quick: bool) -> StudyResult:
    return run_study(study, folder, jobs=1 if quick else None, report=False)


def _cell(median: float, best: float, lost: int) -> str:
    text = "∞" if median == np.inf else f"{median:.2g}"
    return (f"**{text}**" if median == best else text) + (f" [{lost}]" if lost else "")


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    for name in NAMES:
        study = loaded(name, quick)
        summary = ran(study, folder / name, quick).summary
        for indicator, title in (("igd_plus", "IGD+"), ("gap", "gap")):
            own = summary[summary["indicator"] == indicator]
            algorithms, rows = list(dict.fromkeys(own["algorithm"])), []
            for problem, group in own.groupby("problem", sort=False):
                cells = {
                    row.algorithm: _cell(
                        row.median, group["median"].min(), row.failed + row.infeasible
                    )
                    for row in group.itertuples()
                }
                rows.append([problem, *(cells.get(algorithm, "") for algorithm in algorithms)])
            if rows:
                yield f"{study.title}: median {title}", ["Problem", *algorithms], rows
