import numpy as np
import pytest

import relmoo
from relmoo.weighting import PetriNet, Rule, decouple, six_factor_weights


def test_weights_of_the_cnc_case():
    model = relmoo.get_problem("cnc-machine-tool").cost_model
    development = [0.142903, 0.140024, 0.179820, 0.184983, 0.352270]
    failure = [0.195476, 0.231879, 0.245343, 0.154166, 0.173136]
    assert model.development_weight == pytest.approx(development, abs=5e-7)
    assert model.failure_weight == pytest.approx(failure, abs=5e-7)


@pytest.mark.parametrize("seed", range(20))
def test_decoupling_follows_the_definition(seed):
    pairs = np.random.default_rng(seed).integers(9, size=(7, 2)).tolist()
    reach = np.eye(9, dtype=int)
    reach[tuple(zip(*pairs, strict=True))] = 1
    reach = np.linalg.matrix_power(reach, 9) > 0
    reached = [set(np.flatnonzero(row)) for row in reach]
    roots = [k for k in range(9) if set(np.flatnonzero(reach[:, k])) <= reached[k]]
    groups = []
    for root in roots:
        met = [group for group in groups if group & reached[root]]
        groups = [group for group in groups if group not in met] + [reached[root].union(*met)]

    result = decouple(pairs, failures=range(9))
    assert (result.reachability == reach).all()
    assert list(result.roots) == roots
    assert sorted(map(sorted, result.subsystems)) == sorted(map(sorted, groups))


@pytest.mark.parametrize("seed", range(20))
def test_net_with_cycles_reaches_the_fixed_point_of_equation_7(seed):
    random = np.random.default_rng(seed)
    inputs, outputs = (np.array([random.permutation(8) < 2 for _ in range(12)]) for _ in "io")
    start, confidence = random.random(8) * (random.random(8) < 0.7), random.uniform(0.7, 1, 12)
    truth = start
    for _ in range(20):
        fired = np.where(inputs, truth, 1).min(axis=1) * confidence
        truth = np.maximum(truth, (outputs * fired[:, None]).max(axis=0))

    names = np.array(list("abcdefgh"))
    rules = [
        Rule(names[i], names[o], c) for i, o, c in zip(inputs, outputs, confidence, strict=True)
    ]
    result = PetriNet(dict(zip(names, start, strict=True)), rules).reason()
    assert list(result.truth.values()) == pytest.approx(truth)
    assert {firing.place for firing in result.trace} == set(names[truth > start])


def test_fault_tree_or_gate_equals_an_or_rule():
    events = {"a": 0.5, "b": 0.8, "c": 0.6}
    gates = {"top": ("or", ["both", "c"]), "both": ("and", ["a", "b"])}
    net = PetriNet.from_fault_tree(events, gates, confidence={"top": 0.5})
    rules = [Rule(["a", "b"], "both"), Rule(["both", "c"], "top", 0.5, gate="or")]
    assert len(net.rules) == 3
    assert net.reason().truth == PetriNet(net.places, rules).reason().truth
    assert net.reason().truth["top"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: PetriNet({"leak": 1}, [Rule("leek", "leak")]), "rule 1.*did you mean 'leak'"),
        (lambda: PetriNet({"a": 0}, []).reason().weights("a"), "no failure reaches"),
        (lambda: PetriNet.from_fault_tree({}, {"a": ("or", "b"), "b": ("or", "a")}), "cycle"),
        (lambda: six_factor_weights([[1, 1, 1, 1, 1, 12]]), "S1.*environment.*at most 10"),
        (lambda: six_factor_weights([[1, (0, 1), 1, 1, 1, 1]]), "state_of_the_art.*contains 0"),
        (lambda: decouple(["ab"]), "cause, effect"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(relmoo.InputError, match=cause):
        make()
