"""How unreliabilities, and reliabilities next to 1, are shown."""

from fractions import Fraction

import numpy as np
import pytest
from matplotlib.figure import Figure

from relmoo.reports._small_probabilities import unreliability_chart
from relmoo.reports._text import cell, table_of


def test_both_sides_are_rounded_to_the_safe_side():
    for value in (10 ** np.random.default_rng(0).uniform(-25, -1, 500)).tolist():
        assert value * 0.9999 < float(cell("unreliability", value, required=True)) <= value
        if (works := 1 - value) < 1 and value < 1e-9:
            shown = Fraction(cell("reliability", works, required=True))
            assert Fraction(repr(works)) <= shown < 1
    assert cell("present_unreliability", 1.99999e-12, required=True) == "2.0000e-12"


@pytest.mark.parametrize(
    ("fails", "failure_side", "header"),
    [
        (0.01, False, ["Reliability"]),
        (0.0, False, ["Reliability"]),
        (0.01, True, ["Reliability", "Unreliability"]),
        (1e-9, False, ["Reliability", "Unreliability"]),
        (1e-9, True, ["Unreliability"]),
        (1e-20, False, ["Unreliability"]),
    ],
)
def test_a_table_has_the_side_that_can_be_read(fails, failure_side, header):
    rows = [{"name": "a", "reliability": 1 - fails, "unreliability": fails}]
    assert table_of("", rows, failure_side=failure_side).header[1:] == header


@pytest.mark.parametrize(("size", "axis"), [(3, "x"), (40, "y")])
def test_the_chart_holds_every_power_of_ten(size, axis):
    values = np.r_[0, np.geomspace(1e-20, 1e-3, size - 1)]
    chart = unreliability_chart("Parts.", list(map(str, range(size))), {"Required": values})
    axes = Figure().add_subplot()
    chart.draw(axes)
    assert getattr(axes, f"get_{axis}scale")() == "log"
    assert getattr(axes, f"get_{axis}lim")() == pytest.approx((5e-21, 2e-3), rel=1e-9, abs=0)
    assert "0 has no mark" in chart.caption
