import pytest

import relmoo


@pytest.mark.parametrize(
    ("case", "setting", "keyword", "values"),
    [
        ("cnc-machine-tool", "target", "target", [0.86, 0.9]),
        ("cnc-machine-tool", "budget", "budget", [20, 30]),
        ("punching-machine", "target_mtbf", "target_mtbf", [400, 900]),
        ("rap-fyffe-33-no-mixing", "weight", "weight_limit", [160, 175]),
        ("rrap-series", "cost", "cost_limit", [150, 200]),
        ("alloc-life-support", "target", "target", [0.8, 0.95]),
        ("cnc-lathe", "target", "target", [0.8, 0.9]),
        ("spindle-system", "target_failure_rate", "target_failure_rate", [0.001]),
    ],
)
def test_each_value_gives_what_a_problem_built_with_it_does(case, setting, keyword, values):
    problem = relmoo.get_problem(case)
    before = relmoo.solve(problem, n_points=5).F
    for value, found in relmoo.sensitivity(problem, setting, values, n_points=5).items():
        fresh = relmoo.solve(relmoo.get_problem(case, **{keyword: value}), n_points=5)
        assert pytest.approx(fresh.F) == found.F
        described = (own.problem.describe(own.recommended).system for own in (found, fresh))
        assert next(described) == pytest.approx(next(described))
    assert (before == relmoo.solve(problem, n_points=5).F).all()


def test_values_out_of_reach_and_unknown_settings():
    problem = relmoo.get_problem("cnc-machine-tool")
    assert relmoo.sensitivity(problem, "target", [0.99]) == {0.99: None}
    with pytest.raises(relmoo.InputError, match="choose from target, budget"):
        relmoo.sensitivity(problem, "mass", [1])
    with pytest.raises(relmoo.InputError, match="target is 2"):
        relmoo.sensitivity(problem, "target", [2])
