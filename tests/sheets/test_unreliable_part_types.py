"""Unreliabilities in the table of a redundancy model's parts. All data are made up."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "table",
    [
        "Subsystem,Unreliability,Cost|A,1e-20,1|B,3e-20,1",
        "Subsystem,Probability of failure (%),Cost|A,1e-18,1|B,3e-18,1",
        "Subsystem,Reliability,Unreliability,Cost|A,1,1e-20,1|B,,3e-20,1",
    ],
)
def test_the_parts_of_a_redundancy_model(cli, table):
    Path("parts.csv").write_text(table.replace("|", "\n"))
    Path("m.toml").write_text('kind = "redundancy"\nlimits = { cost = 2 }\nparts = "parts.csv"')
    system = cli("solve", "m.toml", "--strict", "--json").json["system"]
    assert system["unreliability"] == pytest.approx(4e-20, rel=1e-12, abs=0)


def test_a_redundancy_model_keeps_its_reliabilities_beside_a_rating(cli):
    Path("m.toml").write_text('kind = "redundancy"\nlimits = { cost = 1 }\nparts = "parts.csv"')
    Path("parts.csv").write_text("Subsystem,Reliability,Failure probability,Cost\nA,0.9,3,1")
    assert cli("solve", "m.toml", "--strict", "--json").json["system"]["reliability"] == 0.9
    Path("parts.csv").write_text("Subsystem,Failure probability,Cost\nA,3,1")
    assert 'columns = { unreliability = "B" }' in cli("solve", "m.toml", status=2).err
    Path("parts.csv").write_text("Subsystem,Failure probability per hour,Cost\nA,0.1,1")
    assert "are for 1 h" in cli("solve", "m.toml", "--strict", status=2).err
