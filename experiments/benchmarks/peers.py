"""The exact solvers beside RePyability, with the answers checked against each other."""

import math
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import relmoo
from benchmarks import Table, timed

_BRIDGE = [("s", 0), ("s", 2), (0, 1), (2, 3), (0, 4), (2, 4), (4, 1), (4, 3), (1, "t"), (3, "t")]


def _case(name: str) -> dict[str, Any]:
    return tomllib.loads((files("relmoo.models") / "cases" / f"{name}.toml").read_text("utf-8"))


def _chain(size: int) -> list[tuple[Any, Any]]:
    return list(pairwise(["s", *range(size), "t"]))


def _diagram(edges: list[tuple[Any, Any]], size: int) -> Any:
    from repyability import NonRepairableRBD
    from surpyval import FixedEventProbability

    return NonRepairableRBD(
        edges, dict.fromkeys(range(size), FixedEventProbability.from_params(0.1))
    )


def _fyffe() -> float:
    from repyability import ComponentOption

    case, options = _case("rap-fyffe-33-mixing"), {}
    for k, part in enumerate(case["parts"]):
        use = {key: part[key] for key in case["limits"]}
        own = options.setdefault(int(part["subsystem"][1:]) - 1, [])
        own.append(ComponentOption(str(k), part["reliability"], cost=use))
    return (
        _diagram(_chain(14), 14)
        .allocate_redundancy(options, budget=case["limits"], max_units=8)
        .reliability
    )


def _mixed(name: str) -> float:
    def uses(row: dict[str, float]) -> Any:
        return lambda r, n: {
            "cost": row["cost"] * (-1000 / math.log(r)) ** 1.5 * (n + math.exp(n / 4)),
            "volume": row["volume"] * n**2,
            "weight": row["weight"] * n * math.exp(n / 4),
        }

    case = _case(name)
    diagram = _diagram(_BRIDGE if "structure" in case else _chain(5), 5)
    parts = dict(enumerate(map(uses, case["subsystems"])))
    found = diagram.allocate_reliability_redundancy(
        parts, budget=case["limits"], bounds=(0.5, 0.999999), max_units=10
    )
    return found.reliability


def _ours(name: str) -> float:
    return 1 - relmoo.solve(relmoo.get_problem(name)).F[0, 0]


def _mettas(size: int) -> tuple[Any, Any]:
    from repyability import RBD

    random = np.random.default_rng(0)
    present, feasibility = 1 - random.uniform(0.1, 0.5, size) / size, random.uniform(0.1, 0.9, size)
    table = pd.DataFrame({"name": range(size), "reliability": present, "feasibility": feasibility})

    def theirs() -> float:
        given = dict(enumerate(present)), dict(enumerate(feasibility))
        found = RBD(_chain(size)).cost_based_allocation(0.9, given[0], feasibility=given[1])
        R = np.array([found[k] for k in range(size)])
        return np.exp((1 - feasibility) * (R - present) / (1 - R)).sum()

    return lambda: relmoo.allocate(table, "mettas", reliability=0.9).system["cost"], theirs


def _availability(size: int) -> tuple[Any, Any]:
    from repyability import RepairableRBD
    from surpyval import Exponential

    random = np.random.default_rng(0)
    mttr, feasibility = random.uniform(2, 24, size), random.uniform(0.1, 0.9, size)
    mtbf = mttr * size / random.uniform(0.02, 0.08, size)
    table = pd.DataFrame(
        {"name": range(size), "mtbf": mtbf, "mttr": mttr, "feasibility": feasibility}
    )
    present = mtbf / (mtbf + mttr)

    def theirs() -> float:
        units = {
            k: {
                "reliability": Exponential.from_params([1 / mtbf[k]]),
                "repairability": Exponential.from_params([1 / mttr[k]]),
            }
            for k in range(size)
        }
        diagram = RepairableRBD(_chain(size), units)
        found = diagram.availability_allocation(0.98, feasibility=dict(enumerate(feasibility)))
        A = np.array([found.availability[k] for k in range(size)])
        return np.exp((1 - feasibility) * (A - present) / (1 - A)).sum()

    return lambda: relmoo.allocate(table, "mettas", availability=0.98).system["cost"], theirs


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    if not find_spec("repyability"):
        yield "Beside RePyability", ["Not run"], [["install the bench extra"]]
        return
    size, repaired = (20, 5) if quick else (1000, 200)
    cases = {
        f"mettas, {size:,} parts": _mettas(size),
        f"availability, {repaired} parts": _availability(repaired),
        "rap-fyffe-33-mixing": (lambda: _ours("rap-fyffe-33-mixing"), _fyffe),
        "rrap-series": (lambda: _ours("rrap-series"), lambda: _mixed("rrap-series")),
        "rrap-bridge": (lambda: _ours("rrap-bridge"), lambda: _mixed("rrap-bridge")),
    }
    rows = []
    for name, (ours, theirs) in list(cases.items())[: 2 if quick else None]:
        answer = ours()
        runs = [(timed(ours), timed(theirs)) for _ in range(1 if quick else 3)]
        own, other = np.median([[run[0] for run in pair] for pair in runs], axis=0)
        difference = abs(runs[0][1][1] / answer - 1)
        if difference > 1e-6:
            raise RuntimeError(f"{name}: the answers differ by {difference:.1e}")
        rows.append([name, f"{own:.3f}", f"{other:.1f}", f"{other / own:.0f}", f"{difference:.0e}"])
    header = ["Problem", "relmoo (s)", "RePyability (s)", "Times as fast", "Relative difference"]
    yield "Beside RePyability", header, rows
