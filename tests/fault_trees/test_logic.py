"""The top probability, importances and cut sets, against listing all states and against SCRAM."""

import math

import numpy as np
import pytest

import relmoo
from relmoo.systems import Structure, _compiling, _cut_sets, _fault_trees
from tests.fault_trees import trees
from tests.fault_trees.trees import gate, write
from tests.helpers import shared


@pytest.mark.parametrize("connectives", [trees.COHERENT, trees.EVERY], ids=["coherent", "any"])
@pytest.mark.parametrize("seed", range(40))
def test_against_all_states(seed, connectives, tmp_path):
    gates, events = trees.random_tree(seed, connectives)
    found = relmoo.analyse(write(tmp_path, gates, events))
    states = trees.failing_states(gates, events)
    top = trees.probability(states, events)
    assert found.system["unreliability"] == pytest.approx(top, rel=1e-12, abs=0)
    for row in found.subsystems:
        never, always = (trees.probability(states, events | {row["name"]: q}) for q in (0, 1))
        assert row["birnbaum"] == pytest.approx(always - never, abs=1e-12)
        if top:
            assert row["fussell_vesely"] == pytest.approx(1 - never / top, abs=1e-9)
            assert row["raw"] == pytest.approx(always / top, rel=1e-9, abs=1e-12)
            assert row["rrw"] == (pytest.approx(top / never, rel=1e-7) if never else None)
    minimal = [own for own in states if not any(other < own for other in states)]
    minimal.sort(key=lambda own: -math.prod(events[name] for name in own))
    assert [frozenset(own["events"]) for own in found.cut_sets] == minimal[:20]
    for own in found.cut_sets:
        assert own["probability"] == pytest.approx(math.prod(events[n] for n in own["events"]))


@pytest.mark.parametrize("seed", range(6))
def test_larger_trees_against_scram(seed, tmp_path):
    connectives = trees.IN_SCRAM if seed % 2 else trees.COHERENT
    gates, events = trees.random_tree(seed, connectives, 45, 40, nested=False, largest=0.05)
    path = write(tmp_path, gates, events)
    found, report = relmoo.analyse(path), trees.scram(path, "--importance", "true")
    top = float(report.find(".//sum-of-products").get("probability"))
    assert found.system["unreliability"] == pytest.approx(top, rel=1e-5)
    if seed % 2 == 0:
        sets = sorted(
            (float(own.get("probability")) for own in report.iter("product")), reverse=True
        )
        assert [own["probability"] for own in found.cut_sets] == pytest.approx(sets[:20], rel=1e-5)
        rows = {row["name"]: row for row in found.subsystems}
        for event in report.find(".//importance"):
            for ours, theirs in (("birnbaum", "MIF"), ("fussell_vesely", "CIF"), ("raw", "RAW")):
                value = float(event.get(theirs))
                assert rows[event.get("name")][ours] == pytest.approx(value, rel=1e-4, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "top"),
    [
        ("aralia/chinese", 1.17058e-3),
        ("aralia/baobab1", 1.01708e-4),
        ("aralia/das9209", 1.05800e-13),
        ("aralia/das9601", 4.23440e-3),
        ("aralia/edf9202", 0.781302),
        ("aralia/edf9204", 0.525374),
        ("scram/three_motor", 0.0211538),
        ("scram/HIPPS", 1.62091e-3),
        ("scram/SmallTree", 0.0267768),
        ("scram/common_cause", 0.0622587),
    ],
)
def test_published_values(name, top):
    found = relmoo.analyse(shared(f"samples/open-psa/{name}.xml"), 8760)
    assert float(f"{found.system['unreliability']:.6g}") == top


def test_events_that_are_certain_or_impossible(tmp_path):
    gates = {"top": gate("or", gate("and", "a", "b"), gate("and", "c", "d"))}
    found = relmoo.analyse(write(tmp_path, gates, {"a": 1.0, "b": 0.25, "c": 0.0, "d": 0.5}))
    assert found.system["unreliability"] == pytest.approx(0.25)
    assert [row["birnbaum"] for row in found.subsystems] == pytest.approx([0.25, 1, 0.375, 0])
    assert [own["events"] for own in found.cut_sets] == [["a", "b"]]


def test_a_negated_certain_event_leaves_exactly_nothing(tmp_path):
    path = write(tmp_path, {"top": gate("and", "a", gate("not", "b"))}, {"a": 0.5, "b": 1.0})
    found = relmoo.analyse(path)
    assert found.system["unreliability"] == 0
    assert [row["fussell_vesely"] for row in found.subsystems] == [None, None]


def test_tiny_probabilities_keep_their_digits(tmp_path):
    gates = {"top": gate("and", gate("xor", "a", "b"), gate("not", "c"), "d")}
    found = relmoo.analyse(write(tmp_path, gates, {"a": 1e-30, "b": 2e-30, "c": 1e-20, "d": 1e-40}))
    assert found.system["unreliability"] == pytest.approx(3e-70, rel=1e-12, abs=0)


def test_a_long_chain_of_gates(tmp_path):
    size = 3000
    gates = {f"g{k}": gate(("or", "and")[k % 2], f"e{k % 1500}", f"g{k + 1}") for k in range(size)}
    events = {f"e{k}": 0.5 for k in range(1500)}
    found = relmoo.analyse(write(tmp_path, gates | {f"g{size}": "e0"}, events))
    assert found.system["unreliability"] == pytest.approx(2 / 3)


def pairs(size):
    """Its diagram is linear if each a stands beside its b, and otherwise exponential."""
    names = [f"{side}{k}" for side in "ab" for k in range(size)]
    gates = {f"pair{k}": ("and", [f"a{k}", f"b{k}"]) for k in range(size)}
    gates |= {"any": ("or", list(gates)), "most": (size - 1, names[:size])}
    return gates | {"top": ("or", ["most", "any"])}, names


def test_a_bad_first_order_gives_way_to_another():
    structure = Structure.from_fault_tree(*pairs(40))
    assert structure.failure_probability([0.01] * 80) == pytest.approx(1 - (1 - 1e-4) ** 40)


def test_too_many_nodes_are_refused_with_the_limit(tmp_path, monkeypatch, cli):
    monkeypatch.setattr(_fault_trees, "MAX_FAULT_TREE_NODES", 2000)
    random = np.random.default_rng(0)
    sets = [gate("and", *(f"e{k}" for k in random.choice(60, 3, False))) for _ in range(200)]
    path = write(tmp_path, {"top": gate("or", *sets)}, {f"e{k}": 0.1 for k in range(60)})
    message = cli("analyse", path, status=2).err
    assert "tree.xml" in message
    assert "limit of 2,000 nodes" in message


def test_the_room_does_not_change_the_answer(monkeypatch, tmp_path):
    path = write(tmp_path, *trees.random_tree(1, trees.COHERENT, 45, 60, nested=False))
    top = relmoo.analyse(path).system["unreliability"]
    monkeypatch.setattr(_compiling, "_FIRST_ROOM", 20)
    assert relmoo.analyse(path).system["unreliability"] == pytest.approx(top, rel=1e-12)


def test_a_list_of_cut_sets_that_is_cut_short_is_right_so_far(monkeypatch, tmp_path):
    path = write(tmp_path, *trees.random_tree(2, trees.COHERENT, 45, 60, nested=False))
    whole = relmoo.analyse(path).cut_sets
    monkeypatch.setattr(_cut_sets, "_EFFORTS", ((2, 1),))
    short = relmoo.analyse(path)
    assert len(short.cut_sets) < len(whole)
    assert short.cut_sets == whole[: len(short.cut_sets)]
    assert any("cut sets" in note and "only" in note for note in short.notes)


def test_a_sheet_with_a_structure_has_cut_sets_too():
    import pandas as pd

    parts = pd.DataFrame({"Item": ["A", "B", "C"], "Reliability": [0.99, 0.8, 0.7]})
    found = relmoo.analyse(parts, structure={"series": ["A", {"parallel": ["B", "C"]}]})
    assert [own["events"] for own in found.cut_sets] == [["B", "C"], ["A"]]
