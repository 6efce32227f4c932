"""Beside a description, a column such as "Assembly" holds either the names or the groups."""

import pandas as pd
import pytest

import relmoo

PARTS = ["Motor", "Belt", "PLC", "Panel"]
RATES = [100, 40, 20, 5]


def names_and_rate(columns):
    result = relmoo.allocate(pd.DataFrame(columns), "arinc", mtbf=10_000)
    return [row["name"] for row in result.subsystems], result.system["present_failure_rate"]


@pytest.mark.parametrize("group", ["Assembly", "Subsystem", "Module"])
@pytest.mark.parametrize("description", ["Description", "Part description"])
@pytest.mark.parametrize(
    "groups",
    [
        ["Drive", "Drive", "Control", "Control"],
        ["Drive", "", "Control", ""],
        ["Drive", "Control", "Drive", "Control"],
    ],
)
def test_descriptions_name_the_parts_that_share_a_group(group, description, groups):
    columns = {group: groups, description: PARTS, "Failure rate (FPMH)": RATES}
    assert names_and_rate(columns) == (PARTS, pytest.approx(165e-6))


def test_a_list_of_assemblies_keeps_its_names():
    groups = ["Drive", "Control", "Frame", "Guard"]
    columns = {"Assembly": groups, "Description": PARTS, "Failure rate (FPMH)": RATES}
    assert names_and_rate(columns) == (groups, pytest.approx(165e-6))


def test_the_descriptions_of_failure_modes_name_no_part():
    columns = {
        "Subsystem": ["Drive", "Drive", "Control", "Control"],
        "Failure mode": ["Stalls", "Slips", "Halts", "Goes dark"],
        "Description": PARTS,
        "Mode failure rate (FPMH)": RATES,
    }
    assert names_and_rate(columns) == (["Drive", "Control"], pytest.approx(165e-6))


def test_designators_tell_apart_the_rows_of_one_name():
    columns = {
        "Module": ["Supply", "Supply"],
        "RefDes": ["A1", "A2"],
        "Description": ["24 V", "5 V"],
        "Failure rate (FPMH)": [10, 20],
    }
    assert names_and_rate(columns) == (["Supply (A1)", "Supply (A2)"], pytest.approx(30e-6))
