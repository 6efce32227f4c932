"""The traces in the format of IOHprofiler, for IOHanalyzer and iohinspector."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from relmoo.common import whole_numbers
from relmoo.experiments._analysis import ProblemRuns, Trace

FOLDER = "ioh"
#: What the export holds, and so may remove from an earlier one.
OWN_FILES = (
    f"{FOLDER}/algorithm-*/IOHprofiler_f*.json",
    f"{FOLDER}/algorithm-*/IOHprofiler_f*.dat",
)
#: Every run must start at its first evaluation, and the format has no word for "nothing feasible".
NOTHING_FEASIBLE = 1e100


def ioh_files(problems: Sequence[ProblemRuns]) -> dict[str, str]:
    """Return a description and a data file for each pair. Labels never go into a file's name."""
    algorithms = list(dict.fromkeys(name for problem in problems for name in problem.traces))
    files = {}
    for number, problem in enumerate(problems, 1):
        for algorithm, traces in problem.traces.items():
            folder, stem = (
                f"{FOLDER}/algorithm-{algorithms.index(algorithm) + 1}",
                f"IOHprofiler_f{number}",
            )
            lines = [_lines(trace) for trace in traces]
            runs = [_run(trace, own) for trace, own in zip(traces, lines, strict=True)]
            description = {
                "version": "0.3.3",
                "suite": "relmoo",
                "function_id": number,
                "function_name": problem.label,
                "maximization": False,
                "algorithm": {
                    "name": algorithm,
                    "info": f"raw_y is the best {problem.indicator} so far",
                },
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [
                    {"dimension": max(problem.n_variables, 1), "path": f"{stem}.dat", "runs": runs}
                ],
            }
            files[f"{folder}/{stem}.json"] = json.dumps(description)
            files[f"{folder}/{stem}.dat"] = "".join(
                "evaluations raw_y\n"
                + "".join(f"{time} {value!r}\n" for time, value in own.items())
                for own in lines
            )
    return files


def _lines(trace: Trace) -> dict[int, float]:
    """Return the best score so far by evaluations, from the run's first to its last."""
    best = np.minimum.accumulate(np.minimum(trace.scores, NOTHING_FEASIBLE)).tolist()
    lines = {1: NOTHING_FEASIBLE} | dict(zip(whole_numbers(trace.times), best, strict=True))
    return lines | {max(trace.spent, *lines): min(lines.values())}


def _run(trace: Trace, lines: dict[int, float]) -> dict[str, Any]:
    time = min(lines, key=lines.__getitem__)
    best = {"evals": time, "y": lines[time], "x": np.nan_to_num(trace.design).tolist()}
    return {"instance": 1, "evals": max(lines), "best": best, "seed": trace.seed}
