import numpy as np

from relmoo.reports._text import cell, figure


def test_requirements_are_rounded_to_the_safe_side():
    for value in (10 ** np.random.default_rng(0).uniform(-11, 0, 300)).tolist():
        assert float(cell("reliability", 1 - value, required=True)) >= 1 - value - 1e-15
        assert value * 0.999 < float(cell("failure_rate", value, required=True)) <= value
        assert float(cell("mtbf", 1 / value, required=True).replace(",", "")) >= 1 / value


def test_rounding_noise_is_not_rounded_up():
    assert cell("reliability", 0.1 + 0.2, required=True) == "0.30000"
    assert [figure(v) for v in (1234567.8, 2.5e-7, None)] == ["1,234,568", "2.5000e-07", "–"]
