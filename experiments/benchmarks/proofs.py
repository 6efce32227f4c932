"""Proofs on networks: their speed beside the first release and RePyability, and their reach."""

import json
import os
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import relmoo
from benchmarks import Table, networks, timed
from relmoo.problems import ContinuousAllocation, Law, RedundancyAllocation, ReliabilityRedundancy
from relmoo.systems import Structure

_FIRST_RELEASE = "7ea3f27"
_SMALL = ["rap-nonseries-5x2", "rap-nonseries-7x5", "rap-nonseries-8x6", "rap-nonseries-10x4"]
_LARGE = ["rap-nonseries-12x3", "rap-nonseries-12x4"]
_CONTINUOUS = [
    "rrap-bridge",
    "rrap-series-parallel",
    "rrap-series-parallel-w5-3p5",
    "alloc-bridge-cost",
    "alloc-life-support",
]
_LAWS = [
    Law("linear"),
    Law("power", exponent=0.6),
    Law("exponential", rate=4),
    Law("mean-life", time=1, exponent=1.5),
    Law("pole", rate=0.02),
    Law("logarithmic"),
]
#: RePyability has no time limit of its own, so it is stopped after so many seconds.
_PEER_SECONDS = 70


def _first_release(folder: Path) -> Path | None:
    """Unpack the first release's package from the repository, if its history is here."""
    folder.mkdir(parents=True, exist_ok=True)
    archive = folder.resolve() / "first-release.zip"
    command = ["git", "archive", "--output", str(archive), _FIRST_RELEASE, "relmoo"]
    try:
        subprocess.run(command, cwd=Path(__file__).parents[2], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(archive.with_suffix(""))
    return archive.with_suffix("")


def _apart(
    solver: str, cases: list[Any], package: Path | None = None, seconds: float | None = None
) -> Any:
    """Return each case's seconds, reliability and proof from a new process, or None if it fails."""
    warm_up = networks.catalogue_case(_SMALL[0]) | {"max_units": 1}
    try:
        printed = subprocess.run(
            [sys.executable, networks.__file__, solver],
            input=json.dumps([warm_up, *cases]),
            env=os.environ | ({"PYTHONPATH": str(package)} if package else {}),
            timeout=seconds,
            check=True,
            capture_output=True,
            text=True,
        ).stdout
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    return np.array([json.loads(line) for line in printed.splitlines()])


def _beside(ours: Any, theirs: Any) -> str:
    if theirs is None:
        return "no answer"
    excess, is_proven = theirs[:, 1] - ours[:, 1], theirs[:, 2] > 0
    if (excess > 1e-9).any() or (excess[is_proven] < -1e-9).any():
        raise RuntimeError(f"the answers differ by {excess}")
    ratio = theirs[:, 0].sum() / ours[:, 0].sum()
    compared = "the same" if round(ratio) == 1 else f"{ratio:,.0f} times"
    return f"{theirs[:, 0].mean():.2f} s, {compared}; {is_proven.sum()} proven"


def _networks(quick: bool, folder: Path) -> Table:
    release, rows = None if quick else _first_release(folder), []
    groups = {
        name: [networks.catalogue_case(name)] for name in (_SMALL[:1] if quick else _SMALL + _LARGE)
    }
    if not quick:
        groups["20 made-up cases on the first four"] = [
            case | {"options": networks.made_up_types(len(case["options"]), types, seed=types)}
            for case in map(networks.catalogue_case, _SMALL)
            for types in range(2, 7)
        ]
    for name, cases in groups.items():
        ours = _apart("relmoo", cases)
        row = [name, f"{ours[:, 0].mean():.3f} s; {ours[:, 2].sum():.0f} proven"]
        row.append(_beside(ours, _apart("relmoo", cases, release)) if release else "not run")
        if quick or len(cases) > 1:
            rows.append([*row, "not run", "not run"])
            continue
        has_peer = find_spec("repyability") is not None
        row.append(
            _beside(ours, _apart("repyability", cases, None, _PEER_SECONDS))
            if has_peer
            else "not run"
        )
        problem = networks.as_problem(cases[0])
        problem.pareto_front()
        rows.append([*row, f"{timed(_search, problem)[0]:.1f} s"])
    header = ["Case", "relmoo", "First release", "RePyability", "NSGA2"]
    return "Redundancy on networks", header, rows


def _search(problem: Any) -> None:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize

    minimize(problem, NSGA2(), ("n_eval", 20_000), seed=0)


def _grid(rows: int, columns: int) -> Structure:
    edges = [((i, j), (i + 1, j)) for i in range(rows - 1) for j in range(columns)]
    edges += [((i, j), (i, j + 1)) for i in range(rows) for j in range(columns - 1)]
    return Structure.from_network(edges, (0, 0), (rows - 1, columns - 1))


def _bridges(count: int) -> Structure:
    bridge = np.array([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)])
    return Structure.from_network(np.vstack([bridge + 3 * k for k in range(count)]), 0, 3 * count)


def _redundancy(structure: Structure, share: float, **arguments: Any) -> RedundancyAllocation:
    """Four types a subsystem, and limits that allow about that many units for each."""
    size = structure.n_parts
    arguments.setdefault("limits", dict.fromkeys(networks.RESOURCES, 3 * share * size))
    options = networks.made_up_types(size, 4, seed=0)
    return RedundancyAllocation(options=options, structure=structure, **arguments)


def _coupled(size: int, most_units: int, law: Law, seed: int) -> ReliabilityRedundancy:
    """Random path sets of two or three parts, and a budget that buys units at 0.9."""
    random = np.random.default_rng(seed)
    while True:
        paths = [random.choice(size, random.integers(2, 4), replace=False) for _ in range(size)]
        structure = Structure.from_paths(paths)
        if structure.n_parts == size and structure.gradient([0.5] * size).all():
            break
    cost = random.uniform(1, 3, size)
    return ReliabilityRedundancy(
        amounts={"cost": cost},
        cost_law=law,
        limits={"cost": float(cost.sum() * law(0.9) * min(most_units, 2))},
        max_units=most_units,
        structure=structure,
    )


def _fault_tree(size: int, seed: int) -> Structure:
    """Neighbouring gates share events, so that the tree has large modules."""
    random = np.random.default_rng(seed)
    events = [f"e{k}" for k in range(size)]
    waiting, gates = list(events), {}
    while len(waiting) > 1:
        width = min(int(random.integers(2, 5)), len(waiting))
        start = int(random.integers(len(waiting) - width + 1))
        inputs, name = waiting[start : start + width], f"g{len(gates)}"
        if inputs[0] in events and random.random() < 0.3:
            inputs.append(events[min(events.index(inputs[0]) + 7, size - 1)])
        gates[name] = ("and" if random.random() < 0.2 else "or", list(dict.fromkeys(inputs)))
        waiting[start : start + width] = [name]
    return Structure.from_fault_tree(gates, events)


def _mettas(structure: Structure, present: float) -> Any:
    """The system's failures are to fall to a tenth."""
    size = structure.n_parts
    table = pd.DataFrame({"Item": range(size), "Unreliability": present, "Feasibility": 0.5})
    allowed = float(structure.failure_probability([present] * size)) / 10
    return relmoo.allocate(table, "mettas", unreliability=allowed, structure=structure)


def _row(name: str, call: Any, inputs: list[Any]) -> list[str]:
    seconds, results = zip(*(timed(call, one) for one in inputs), strict=True)
    gaps = [result.gap for result in results if result.status != "optimal"]
    proven = f"{len(results) - len(gaps)} of {len(results)}"
    worst = f"{float(f'{100 * max(gaps):.2g}'):g}%" if gaps else ""
    return [name, proven, f"{np.median(seconds):.1f}", f"{max(seconds):.1f}", worst]


def _redundancy_rows() -> Iterator[tuple[str, list[Any]]]:
    network = relmoo.get_problem(_LARGE[0]).structure
    yield "Network of 12, three units a subsystem", [_redundancy(network, 3)]
    yield (
        "The same, least cost",
        [_redundancy(network, 3, objectives="cost", target=0.9999, limits={})],
    )
    yield "The same, two units required", [_redundancy(network, 3.5, required=2)]
    yield (
        "Network of 12, the whole front",
        [relmoo.get_problem(_LARGE[0], objectives=["cost", "unreliability"])],
    )
    for more in (10, 60):
        whole = Structure.series(network, range(12, 12 + more))
        yield f"Network of 12 in series with {more} subsystems", [_redundancy(whole, 2.5)]
    yield "Three bridges in series", [_redundancy(_bridges(3), 1.4)]
    yield "Grid of 17 edges", [_redundancy(_grid(3, 4), 1.4)]
    yield "Grid of 24 edges", [_redundancy(_grid(4, 4), 1.4)]


def _continuous_rows() -> Iterator[tuple[str, list[Any]]]:
    yield "The catalogue's five structures", list(map(relmoo.get_problem, _CONTINUOUS))
    for size, units in ((6, 1), (6, 6), (8, 1)):
        problems = [_coupled(size, units, law, seed) for law in _LAWS for seed in range(3)]
        yield (
            f"{size} coupled parts, six laws{f', up to {units} units' if units > 1 else ''}",
            problems,
        )
    front = relmoo.get_problem("rrap-bridge", objectives=["cost", "unreliability"])
    yield "Front of 100 points on rrap-bridge", [front]
    common = {"cost": np.linspace(1, 3, 50), "structure": _bridges(10), "target": 0.9}
    yield (
        "Ten bridges in series, six laws",
        [ContinuousAllocation(cost_law=law, **common) for law in _LAWS],
    )


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    yield _networks(quick, folder)
    header = ["Problem", "Proven", "Median (s)", "Longest (s)", "Largest gap"]
    small = [("One case", [relmoo.get_problem(_SMALL[0])])]
    rows = [_row(name, relmoo.solve, own) for name, own in (small if quick else _redundancy_rows())]
    yield "How far redundancy is proven", header, rows
    rows = [_row(name, relmoo.solve, own) for name, own in (small if quick else _continuous_rows())]
    sizes = (20,) if quick else (200, 400, 600, 800)
    trees = [_fault_tree(size, seed) for size in sizes for seed in range(1 if quick else 3)]
    for present in (1e-4, 1e-2):
        name = f"Fault trees of 200 to 800 events at {present:g}"
        rows.append(_row(name, lambda tree, present=present: _mettas(tree, present), trees))
    yield "How far continuous reliabilities are proven", header, rows
