"""Runs the study files, and gives each one's medians with the best in bold."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import Table
from relmoo.experiments import Study, run_study

NAMES = ("papers", "scaling", "redundancy", "belief-space", "variable-population")


def _cell(median: float, best: float, lost: int) -> str:
    text = "∞" if median == np.inf else f"{median:.2g}"
    return (f"**{text}**" if median == best else text) + (f" [{lost}]" if lost else "")


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    for name in NAMES:
        study = Study.load(Path(__file__).parent.parent / f"{name}.toml")
        if quick:
            study = replace(study, problems=study.problems[:1], seeds=1, evaluations=150)
        result = run_study(study, folder / name, jobs=1 if quick else None, report=False)
        summary = result.summary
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
