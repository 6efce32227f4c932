"""Redundancy problems on networks as plain data, and each solver's way to take them.

As a script, it solves the cases on standard input with the solver that its argument names. That is
how a solver is given a process of its own, or the code of an earlier release.
"""

import json
import sys
import time
import tomllib
from importlib.resources import files
from itertools import pairwise
from typing import Any

import numpy as np

RESOURCES = ("cost", "weight")


def catalogue_case(name: str) -> dict[str, Any]:
    """Return a case's paths from 0, its part types by subsystem, its limits and its most units."""
    case = tomllib.loads((files("relmoo.models") / "cases" / f"{name}.toml").read_text("utf-8"))
    names = [row["name"] for row in case["subsystems"]]
    keys = ("reliability", *RESOURCES)
    return {
        "paths": [[names.index(part) for part in path] for path in case["structure"]["paths"]],
        "options": [
            [{key: part[key] for key in keys} for part in case["parts"] if part["subsystem"] == own]
            for own in names
        ],
        "limits": case["limits"],
        "max_units": max(row["max_units"] for row in case["subsystems"]),
    }


def made_up_types(size: int, types: int, seed: int) -> list[list[dict[str, float]]]:
    """Return part types in the ranges of the catalogue's networks."""
    drawn = np.random.default_rng(seed).uniform([0.6, 1.5, 1.5], [0.8, 4.6, 4.6], (size, types, 3))
    keys = ("reliability", *RESOURCES)
    return [[dict(zip(keys, part, strict=True)) for part in own] for own in drawn.round(2).tolist()]


def as_problem(case: dict[str, Any]) -> Any:
    from relmoo.problems import RedundancyAllocation
    from relmoo.systems import Structure

    arguments = {key: value for key, value in case.items() if key != "paths"}
    return RedundancyAllocation(structure=Structure.from_paths(case["paths"]), **arguments)


def by_relmoo(case: dict[str, Any]) -> tuple[float, bool]:
    import relmoo

    solution = relmoo.solve(as_problem(case))
    return 1 - solution.F[0, 0], solution.status == "optimal"


def by_repyability(case: dict[str, Any]) -> tuple[float, bool]:
    """Each path is a chain of the diagram, in which a part that was seen before is a repeat."""
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    edges, nodes = [], {}
    for position, path in enumerate(case["paths"]):
        chain = [f"{part} on {position}" if str(part) in nodes else str(part) for part in path]
        for part, node in zip(map(str, path), chain, strict=True):
            nodes[node] = FixedEventProbability.from_params(0.1) if node == part else part
        edges += pairwise(["source", *chain, "sink"])
    options = {
        str(subsystem): [
            ComponentOption(str(k), part["reliability"], cost={key: part[key] for key in RESOURCES})
            for k, part in enumerate(types)
        ]
        for subsystem, types in enumerate(case["options"])
    }
    found = NonRepairableRBD(edges, nodes).allocate_redundancy(
        options, budget=case["limits"], max_units=case["max_units"]
    )
    return found.reliability, True


if __name__ == "__main__":
    solver = {"relmoo": by_relmoo, "repyability": by_repyability}[sys.argv[1]]
    warm_up, *cases = json.load(sys.stdin)
    solver(warm_up)
    for case in cases:
        start = time.process_time()
        reliability, is_proven = solver(case)
        print(json.dumps([time.process_time() - start, reliability, is_proven]), flush=True)
