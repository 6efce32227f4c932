"""Each construct of the format, against closed forms and SCRAM; and each fault, by its message."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

import relmoo
from relmoo.formats._open_psa import _xml
from tests.fault_trees import trees
from tests.fault_trees.trees import TIME, call, floats, gate, group, text, write

EITHER = {"top": gate("or", "a", "b")}
PLAIN = {"a": 0.1, "b": 0.2}


def parameter(name, expression, unit=""):
    unit = f' unit="{unit}"' if unit else ""
    return f'<define-parameter name="{name}"{unit}>{floats(expression)}</define-parameter>'


def use(name):
    return f'<parameter name="{name}"/>'


def one_event(folder, expression, more=""):
    return write(folder, EITHER, {"a": expression, "b": 0.0}, more)


def top_of(path, time=1000, **options):
    return relmoo.analyse(path, time, **options).system["unreliability"]


def by_markov_chain(rate, repair_rate, interval, first, time):
    """Working, failed unseen, and in repair."""
    flow = np.array([[-rate, rate, 0], [0, 0, 0], [repair_rate, 0, -repair_rate]])
    state, now = np.array([1.0, 0, 0]), 0
    for test in np.arange(first, time, interval):
        state, now = state @ expm(flow * (test - now)), test
        state = np.array([state[0], 0, state[1] + state[2]])
    return 1 - (state @ expm(flow * (time - now)))[0]


EXPRESSIONS = [
    (call("exponential", 1e-4, TIME), 1 - math.exp(-0.1)),
    (call("exponential", 1e-4, 24.0), 1 - math.exp(-0.0024)),
    (call("GLM", 0.02, 1e-3, 2e-3, TIME), 1 / 3 - (1 / 3 - 0.02) * math.exp(-3)),
    (call("Weibull", 2000.0, 2.5, 100.0, TIME), 1 - math.exp(-(0.45**2.5))),
    (call("Weibull", 2000.0, 2.5, 1500.0, TIME), 0),
    (call("periodic-test", 1e-4, 300.0, 50.0, TIME), 1 - math.exp(-0.005)),
    (call("periodic-test", 1e-4, 300.0, 2000.0, TIME), 1 - math.exp(-0.1)),
    (call("periodic-test", 1e-4, 250.0, 0.0, TIME), 1 - math.exp(-0.025)),
    (
        call("periodic-test", 1e-3, 4e-3, 300.0, 50.0, TIME),
        by_markov_chain(1e-3, 4e-3, 300, 50, 1000),
    ),
    (
        call("periodic-test", 2e-3, 2e-3, 120.0, 70.0, TIME),
        by_markov_chain(2e-3, 2e-3, 120, 70, 1000),
    ),
    (call("lognormal-deviate", 0.01, 3.0, 0.95), 0.01),
    (call("lognormal-deviate", -5.0, 0.5), math.exp(-5 + 0.125)),
    (call("uniform-deviate", 0.1, 0.2), 0.15),
    (call("normal-deviate", 0.3, 0.01), 0.3),
    (call("gamma-deviate", 2.0, 0.01), 0.02),
    (call("beta-deviate", 2.0, 18.0), 0.1),
    (call("sub", 1.0, call("exp", call("mul", call("neg", 1e-4), TIME))), 1 - math.exp(-0.1)),
    (call("div", call("add", 1.0, 2.0, 3.0), 4.0, 5.0), 0.3),
    (call("mean", call("min", 0.1, 0.2), call("max", 0.3, 0.2), call("sqrt", 0.04)), 0.2),
    (call("pow", call("div", '<int value="1"/>', "<pi/>"), call("mod", 5.0, 3.0)), math.pi**-2),
    (call("ite", call("gt", TIME, 500.0), 0.25, 0.5), 0.25),
    (
        call(
            "switch",
            call("case", call("eq", 1.0, 2.0), 0.1),
            call("case", '<bool value="true"/>', 0.2),
            0.3,
        ),
        0.2,
    ),
]


@pytest.mark.parametrize(("expression", "value"), EXPRESSIONS)
def test_expressions(expression, value, tmp_path):
    assert top_of(one_event(tmp_path, expression)) == pytest.approx(value, rel=1e-11)


@pytest.mark.parametrize("expression", [expression for expression, _ in EXPRESSIONS])
def test_expressions_against_scram(expression, tmp_path):
    path = one_event(tmp_path, expression)
    theirs = trees.scram_probability(path, "--mission-time", 1000)
    assert top_of(path) == pytest.approx(theirs, rel=1e-5)


@pytest.mark.parametrize("time", [30, 55, 200, 655, 1000])
@pytest.mark.parametrize("is_available", ["true", "false"])
def test_the_full_periodic_test_against_scram(time, is_available, tmp_path):
    arguments = (1e-3, 2e-3, 0.01, 300.0, 50.0, 0.02, 20.0, f'<bool value="{is_available}"/>')
    path = one_event(tmp_path, call("periodic-test", *arguments, 0.9, 0.0, TIME))
    theirs = trees.scram_probability(path, "--mission-time", time)
    assert top_of(path, time) == pytest.approx(theirs, rel=1e-5)


def test_a_bad_restart_may_follow_a_test(tmp_path):
    arguments = (0.0, 0.0, 0.01, 300.0, 50.0, 0.0, 20.0, 1.0, 0.0, 0.03, TIME)
    found = relmoo.analyse(one_event(tmp_path, call("periodic-test", *arguments)), 500)
    assert found.system["unreliability"] == pytest.approx(1 - 0.97**2)
    assert "bad restart" in found.warnings[0]


def test_a_histogram_follows_the_specification(tmp_path):
    bins = call("histogram", 100.0, call("bin", 130.0, 0.1), call("bin", 140.0, 0.5))
    found = relmoo.analyse(one_event(tmp_path, bins))
    assert found.system["unreliability"] == pytest.approx(0.2)
    assert "histogram" in found.warnings[0]


def test_a_long_chain_of_parameters(tmp_path):
    chain = "".join(parameter(f"p{k}", use(f"p{k + 1}")) for k in range(3000))
    law = parameter("p3000", call("exponential", 1e-4, TIME))
    (row, _) = relmoo.analyse(one_event(tmp_path, use("p0"), chain + law), 1000).subsystems
    assert row["failure_rate"] == 1e-4


@pytest.mark.parametrize(("value", "unit"), [(1e5, "fit"), (0.876, "years-1"), (1e-4, "hours-1")])
def test_a_rate_in_another_unit_is_converted_with_a_warning(value, unit, tmp_path):
    path = one_event(
        tmp_path, call("exponential", use("rate"), TIME), parameter("rate", value, unit)
    )
    found = relmoo.analyse(path, 1000)
    assert found.system["unreliability"] == pytest.approx(1 - math.exp(-0.1))
    assert bool(found.warnings) == (unit != "hours-1")


def test_a_missing_mission_time_is_a_warning(tmp_path, cli):
    path = one_event(tmp_path, call("exponential", 1e-4, TIME))
    document = cli("analyse", path, "--json").json
    assert document["system"]["unreliability"] == pytest.approx(1 - math.exp(-0.876))
    assert "--time" in document["warnings"][0]
    cli("analyse", path, "--strict", status=2)
    cli("analyse", write(tmp_path, EITHER, PLAIN), "--strict")


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", {3: 0.2}, (0.8, 0, 0.2)),
        ("MGL", {2: 0.2, 3: 0.3}, (0.8, 0.07, 0.06)),
        ("MGL", {2: 0.2}, (0.8, 0.1, 0)),
        ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, (0.5, 0.2 / 1.4, 0.3 / 1.4)),
        ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}, (0.7, 0.2, 0.1)),
    ],
)
def test_common_cause_groups(model, factors, shares, tmp_path):
    gates = {"top": gate("atleast", 2, "a", "b", gate("and", "c", "d"))}
    path = write(tmp_path, gates, {"d": 0.5}, group("pumps", model, "abc", 0.1, factors))
    causes = {own: 0.1 * shares[len(own) - 1] for own in ("a", "b", "c", "ab", "ac", "bc", "abc")}
    expanded = {name.upper(): gate("or", *(own for own in causes if name in own)) for name in "abc"}
    expanded["top"] = gate("atleast", 2, "A", "B", gate("and", "C", "d"))
    events = causes | {"d": 0.5}
    expected = trees.probability(trees.failing_states(expanded, events), events)
    assert top_of(path) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", {4: 0.2}),
        ("MGL", {2: 0.2, 3: 0.3, 4: 0.4}),
        ("alpha-factor", {1: 0.7, 2: 0.15, 3: 0.1, 4: 0.05}),
        ("phi-factor", {1: 0.7, 2: 0.15, 3: 0.1, 4: 0.05}),
    ],
)
def test_groups_with_an_unused_member_against_scram(model, factors, tmp_path):
    gates = {"top": gate("atleast", 2, "a", "b", "c")}
    path = write(tmp_path, gates, {}, group("pumps", model, "abcd", 0.1, factors))
    assert top_of(path) == pytest.approx(trees.scram_probability(path), rel=1e-5)


COMPONENTS = """
<define-component name="left" role="private">
  <define-gate name="fails"><and><event name="a"/><event name="b"/></and></define-gate>
  <define-basic-event name="a"><parameter name="q"/></define-basic-event>
  <define-parameter name="q"><float value="0.3"/></define-parameter>
</define-component>
<define-component name="right">
  <define-gate name="fails" role="private">
    <and>
      <event name="a" type="basic-event"/><house-event name="on"/><not><event name="off"/></not>
    </and>
  </define-gate>
</define-component>
<define-house-event name="on"><constant value="true"/></define-house-event>
<define-house-event name="off"/>
"""


def test_components_private_names_and_house_events(tmp_path):
    gates = {"top": gate("or", "left.fails", "made-up.right.fails")}
    found = relmoo.analyse(write(tmp_path, gates, PLAIN, COMPONENTS))
    assert found.system["unreliability"] == pytest.approx(1 - (1 - 0.3 * 0.2) * 0.9)
    assert {row["name"] for row in found.subsystems} == {"a", "b", "made-up.left.a"}


def test_several_files_and_tops(tmp_path, cli):
    logic = write(tmp_path, EITHER | {"both": gate("and", "a", "b")}, {}, name="logic.xml")
    data = write(tmp_path, {}, PLAIN, name="data.xml")
    assert "list that file too" in cli("analyse", logic, status=2).err
    assert "'top' (line 4), 'both' (line 5)" in cli("analyse", data, logic, status=2).err
    assert "did you mean 'both'" in cli("analyse", logic, data, "--top", "bot", status=2).err
    document = cli("analyse", logic, data, logic, "--top", "both", "--json").json
    assert document["system"]["unreliability"] == pytest.approx(0.02)
    assert not document["warnings"]
    assert top_of([logic, data], top="top") == pytest.approx(0.28)


def test_the_last_definition_counts_with_a_warning(tmp_path):
    again = '<define-basic-event name="a"><float value="0.5"/></define-basic-event>'
    found = relmoo.analyse(write(tmp_path, EITHER, PLAIN, again))
    assert found.system["unreliability"] == pytest.approx(0.6)
    assert "'a'" in found.warnings[0]


ORDINARY = text(EITHER, PLAIN).replace('"b"', '"Überdruck"')


@pytest.mark.parametrize(
    "data",
    [
        ORDINARY.encode("utf-8-sig"),
        ORDINARY.encode("utf-16"),
        ORDINARY.encode("cp1252"),
        ORDINARY.replace('"1.0"', '"1.0" encoding="ISO-8859-1"').encode("latin-1"),
        ORDINARY.replace('"1.0"', '"1.0" encoding="UTF-16"').encode(),
        ("\n  " + ORDINARY.replace("\n", "\r\n")).encode(),
        ORDINARY.replace(
            "<opsa-mef>", '<!DOCTYPE opsa-mef SYSTEM "opsa-mef.dtd"><opsa-mef>'
        ).encode(),
        ORDINARY.replace("<opsa-mef>", '<opsa-mef xmlns="urn:made-up"><!-- a note -->').encode(),
        ORDINARY.replace('"0.1"', '" 1.E-001 "').replace('name="a"/', 'name=" a "/').encode(),
    ],
    ids=range(9),
)
def test_ordinary_files(data, tmp_path):
    (tmp_path / "TREE.XML").write_bytes(data)
    found = relmoo.analyse(tmp_path / "TREE.XML")
    assert found.system["unreliability"] == pytest.approx(0.28)
    assert [row["name"] for row in found.subsystems] == ["a", "Überdruck"]


def after_events(more):
    return text(EITHER, PLAIN, more)


def with_event(expression, more=""):
    return text(EITHER, {"a": expression, "b": 0.2}, more)


def with_group(*arguments):
    return text(EITHER, {}, group("g", *arguments))


FAULTS = [
    ("", "the file is empty"),
    (ORDINARY[:-20], "line 8, column 1: this is not XML"),
    ("<html/>", "no Open-PSA model"),
    (
        after_events('<define-event-tree name="fire"/>'),
        "line 7: <define-event-tree> 'fire' is not supported",
    ),
    (after_events("<define-substitution/>"), "line 7: <define-substitution> is not supported"),
    (after_events('<define-alignment name="x"/>'), "line 7: <define-alignment>"),
    (after_events(parameter("p", '<extern-function name="f"/>')), "line 7: <extern-function> 'f'"),
    (
        after_events('<xi:include href="other.xml"/>'),
        "line 7: <xi:include> is not supported.*list the",
    ),
    (
        after_events('<define-gates name="x"/>'),
        "line 7: unknown element.*did you mean 'define-gate'",
    ),
    (
        after_events('<define-gate name="a"><event name="b"/></define-gate>'),
        "line 7: 'a' is already",
    ),
    ('<!DOCTYPE x [<!ENTITY q "0.1">]>\n<opsa-mef/>', "line 1: entities"),
    ('<!DOCTYPE x [<!ENTITY q SYSTEM "other.txt">]>\n<opsa-mef/>', "line 1: entities"),
    ('<!DOCTYPE x SYSTEM "x.dtd">\n<opsa-mef name="1&q;"/>', "line 2: entities"),
    ("<opsa-mef>" + "<and>" * 200, "nested deeper than the limit of 100"),
    (text({"top": gate("or", "a", "c")}, PLAIN), "line 4: the event 'c' is not defined"),
    (
        text({"top": gate("or", "a", "g"), "g": gate("and", "b", "top")}, PLAIN),
        "cycle: 'top' → 'g' → 'top'",
    ),
    (
        text(EITHER | {"g": gate("or", "g", "a")}, PLAIN),
        "line 5: the gates form a cycle: 'g' → 'g'",
    ),
    (text({"top": gate("atleast", 3, "a", "b")}, PLAIN), "line 4: min is 3, but must be at most 2"),
    (text({"top": gate("atleast", "a", "b")}, PLAIN), "needs the attribute min"),
    (text({"top": gate("not", "a", "b")}, PLAIN), "<not> takes 1 input"),
    (text({"top": gate("and")}, PLAIN), "<and> takes 1 or more"),
    (text({"top": gate("inhibit", "a", "b")}, PLAIN), "line 4: unknown formula 'inhibit'"),
    (ORDINARY.replace('<event name="a"', '<gate name="a"'), "'a' is a basic-event, and not a gate"),
    (text({"top": "fails"}, PLAIN, COMPONENTS), "by its path, as in 'made-up.left.fails'"),
    (with_event(1.5), "line 5: the probability of 'a' is 1.5"),
    (with_event(""), "line 5: the event 'a' has no probability"),
    (with_event("0.1"), "holds the text '0.1'"),
    (with_event('<float value="0,1"/>'), "'0,1' is not a number; write a decimal point"),
    (with_event('<float value="nan"/>'), "'nan' is not a number"),
    (with_event(floats(0.1, 0.2)), "needs one expression, but has 2"),
    (with_event(call("exponential", -1.0, TIME)), "the failure rate in <exponential> is -1"),
    (with_event(call("Weibull", 1.0, TIME)), "<Weibull> takes 4 argument"),
    (with_event(call("div", 1.0, 0.0)), "<div> of 1, 0 gives no finite number"),
    (
        with_event(use("p"), parameter("p", use("q")) + parameter("q", use("p"))),
        "cycle: 'p' → 'q' → 'p'",
    ),
    (with_event('<system-mission-time unit="years"/>'), "the mission time is in hours"),
    (with_event(use("p")), "line 5: the parameter 'p' is not defined"),
    (with_group("MGL", "ab", 0.1, {3: 0.1}), "has the level 3"),
    (with_group("MGL", "abc", 0.1, {3: 0.1}), "no factor for the level 2"),
    (with_group("beta", "ab", 0.1, {2: 0.1}), "unknown common-cause model 'beta'"),
    (with_group("beta-factor", "ab", 0.1, {2: 10.0}), "the factor is 10"),
    (
        with_group("MGL", "abcdefghijklmnop", 0.1, dict.fromkeys(range(2, 17), 0.5)),
        "limit of 5,000",
    ),
    (after_events(group("g", "MGL", "ab", 0.1, {2: 0.1})), "'a' is already defined"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[own[:40] for _, own in FAULTS])
def test_faults(content, message, tmp_path):
    (tmp_path / "tree.xml").write_text(content, encoding="utf-8")
    with pytest.raises(relmoo.InputError, match=message) as caught:
        relmoo.analyse(tmp_path / "tree.xml")
    assert str(caught.value).count("tree.xml") >= 1
    assert "tree.xml: " + str(tmp_path) not in str(caught.value)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ELEMENTS"])
def test_limits_of_size(limit, monkeypatch, tmp_path):
    monkeypatch.setattr(_xml, limit, 5)
    with pytest.raises(relmoo.InputError, match="the limit of"):
        relmoo.analyse(write(tmp_path, EITHER, PLAIN))


@pytest.mark.parametrize("seed", range(4))
def test_no_damage_gives_a_traceback(seed, tmp_path):
    whole = text(
        {
            "top": gate(
                "atleast", 2, "left.fails", "made-up.right.fails", "c", gate("xor", "d", "e")
            )
        },
        {"a": EXPRESSIONS[8][0], "b": EXPRESSIONS[21][0], "c": EXPRESSIONS[10][0]},
        COMPONENTS + group("g", "MGL", "de", 0.1, {2: 0.1}),
    )
    pieces, random = whole.replace("><", ">\n<").splitlines(), np.random.default_rng(seed)
    single = [k for k, piece in enumerate(pieces) if piece.endswith("/>")]
    refused = 0
    for _ in range(60):
        damaged = list(pieces)
        damaged[random.choice(single)] = pieces[random.choice(single)] * int(random.integers(3))
        (tmp_path / "tree.xml").write_text("\n".join(damaged))
        try:
            assert 0 <= top_of(tmp_path / "tree.xml") <= 1
        except relmoo.InputError:
            refused += 1
    assert 0 < refused < 60
