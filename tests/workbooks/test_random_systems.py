"""Whatever can be allocated has a workbook whose saved figure is the allocation's present one."""

import numpy as np
import pandas as pd
import pytest

import relmoo
from tests.workbooks.books import Shown, write

VOTES = ["", "", "", "1 of 2", "2 of 3", "1 of 3 standby"]
METHODS = ["equal", "arinc", "albert", "agree"]
ROUNDS = 40


def random_list(random):
    size = random.integers(1, 8)
    parents = [f"N{random.integers(k)}" if k and random.random() < 0.5 else "" for k in range(size)]
    frame = pd.DataFrame({"Item": [f"N{k}" for k in range(size)], "Parent": parents})
    is_part = ~frame["Item"].isin(parents)

    def sometimes(header, values, chance, nodes=True):
        if random.random() < chance:
            frame[header] = pd.Series(values).where(is_part | nodes)

    life, values = [
        ("MTBF (years)", 10 ** random.uniform(0, 2, size)),
        ("Failure rate (FIT)", 10 ** random.uniform(2, 5, size)),
        ("Reliability", 1 - 10 ** random.uniform(-9, -1, size)),
    ][random.integers(3)]
    sometimes(life, values, 1, False)
    sometimes("Redundancy", random.choice(VOTES, size), 0.6)
    if "Redundancy" in frame:
        sometimes("Common cause", np.where(frame["Redundancy"] == "", np.nan, 0.02), 0.4)
    else:
        sometimes("Qty", random.integers(1, 5, size), 0.7)
    sometimes("Duty cycle", random.uniform(0.1, 1, size), 0.4)
    sometimes("MTTR (h)", random.uniform(1, 50, size), 0.6, False)
    sometimes("Weibull shape", random.choice([np.nan, 0.8, 2], size), 0.4 * (life[0] == "M"), False)
    sometimes("Modules", random.integers(1, 9, size), 1, False)
    sometimes("Importance", random.choice([0.5, 1], size), 1, False)
    return frame


def random_target(random):
    time = {"time": 200} if random.random() < 0.6 else {}
    targets = {"mtbf": 3e4, "failure_rate": 1e-5, "reliability": 0.99, "unreliability": 1e-7}
    targets |= {"availability": 0.9999, "mttr": 10}
    measure = str(random.choice(list(targets)))
    return measure, {measure: targets[measure], "margin": random.choice([0, 0.1])} | time


def test_random_lists_and_targets(tmp_path):
    random, checked = np.random.default_rng(0), 0
    for _ in range(ROUNDS):
        frame, (measure, target) = random_list(random), random_target(random)
        try:
            allocation = relmoo.allocate(frame, str(random.choice(METHODS)), **target)
        except relmoo.RelmooError:
            continue
        shown, present = (
            Shown(write(allocation, tmp_path / "a.xlsx")),
            allocation.system.get(f"present_{measure}"),
        )
        if present is None or "no value" in shown.column("Meets").values():
            assert shown.verdict.startswith("No verdict")
            continue
        read = relmoo.analyse(tmp_path / "a.xlsx")
        assert read.verification["predicted"] == pytest.approx(present, rel=1e-8, abs=0), (
            frame,
            target,
        )
        assert [row["margin"] for row in read.subsystems] == pytest.approx(
            list(shown.column("Margin").values())
        )
        if not shown.verdict.startswith("No verdict"):
            assert shown.margin == pytest.approx(read.verification["margin"], rel=1e-8)
            assert (
                shown.verdict.startswith("The system meets") == read.verification["keeps_reserve"]
            )
            checked += 1
    assert checked > ROUNDS / 3
