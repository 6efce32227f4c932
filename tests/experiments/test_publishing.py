"""Traces, running times, the usual table and the export, against the runs themselves."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

import relmoo
from relmoo import InputError
from relmoo.experiments import Study, load_results, run_study
from relmoo.experiments._plan import Plan
from tests.helpers import Bowl


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    problems = {
        "a & b": {"name": "punching-machine", "evaluations": 3000},
        "tight": "rap-coit-smith-k-out-of-n",
        "never": Bowl(1, least_sum=99),
        "front": "cnc-machine-tool",
    }
    study = Study(problems, ["random-search", "bavp", "nsga2"], 6, 1500, baseline="bavp")
    out = tmp_path_factory.mktemp("study")
    run_study(study, out, jobs=1)
    return out


@pytest.fixture(scope="module")
def result(folder):
    return load_results(folder)


def test_traces_end_at_each_runs_result(result):
    keys, runs = ["problem", "algorithm", "seed"], result.runs[result.runs["feasible"]]
    assert list(result.traces) == [*keys, "evaluations", "value"]
    last = result.traces.groupby(keys, sort=False)["value"].last()
    assert last.tolist() == runs["gap"].fillna(runs["igd_plus"]).tolist()
    single = result.traces[result.traces["problem"] != "front"].groupby(keys)
    assert (single["value"].diff().dropna() < 0).all()
    assert result.runs.groupby("problem")["evaluations"].max().to_dict() == {
        "a & b": 3000,
        "front": 1500,
        "never": 1500,
        "tight": 1500,
    }


def hitting_times(result, problem, algorithm, target):
    traces = result.traces.query(
        "problem == @problem and algorithm == @algorithm and value <= @target"
    )
    return traces.groupby("seed")["evaluations"].min()


def test_expected_running_times(result):
    table = result.expected_running_times
    assert set(table["successes"]) > {0, 6}
    for row in table.itertuples():
        hits = hitting_times(result, row.problem, row.algorithm, row.target)
        spent = hits.sum() + (6 - len(hits)) * (3000 if row.problem == "a & b" else 1500)
        assert (row.successes, row.ert) == (len(hits), spent / len(hits) if len(hits) else np.inf)


def test_runtime_distributions(result):
    own = result.runtime_distributions.query("indicator == 'gap' and algorithm == 'bavp'")
    hits = np.concatenate(
        [
            hitting_times(result, problem, "bavp", 10 ** (-k / 5))
            for problem in ("a & b", "tight", "never")
            for k in range(41)
        ]
    )
    expected = [(hits <= evaluations).sum() / (3 * 41 * 6) for evaluations in own["evaluations"]]
    assert own["share"].tolist() == pytest.approx(expected)
    assert (own["evaluations"].max(), own["share"].max() > 0) == (3000, True)


def test_a_larger_hypervolume_is_better(result):
    values = result.runs.query("problem == 'front'").groupby("algorithm")["hypervolume"].agg(list)
    row = result.compare("hypervolume").iloc[0]
    test = mannwhitneyu(values["random-search"], values["bavp"])
    assert (row["a12"], row["p"]) == pytest.approx((test.statistic / 36, test.pvalue))
    assert row["verdict"] == "second is better"
    with pytest.raises(InputError, match="did you mean 'hypervolume'"):
        result.compare("hyper volume")


def test_the_usual_table(result, folder, cli):
    def lines():
        text = (folder / "tables.tex").read_text(encoding="utf-8")
        return text[: text.index("end{longtable}")].splitlines()

    def cells(start):
        return next(line for line in lines() if line.startswith(start)).split(" & ")[1:]

    medians = result.summary.query("problem == 'a & b'").set_index("algorithm")["median"]
    row = cells(r"{a \& b}")
    blind = row[0]
    assert [cell.startswith(r"\textbf") for cell in row] == (medians == medians.min()).tolist()
    assert blind.endswith("$-$}")
    assert float(blind.strip("{").split()[0]) == pytest.approx(medians["random-search"], rel=0.01)
    assert "textbf" not in "".join(cells("{never*}"))
    verdicts = result.comparisons.query(
        "first == 'random-search' and second == 'bavp' and problem != 'front'"
    )
    worse = (verdicts["verdict"] == "second is better").sum()
    assert cells("{+ / ")[:2] == [f"{{0 / {worse} / {3 - worse}}}", "{}"]
    cli("study", "report", folder, "--baseline", "random-search")
    assert cells(r"{a \& b}")[1].endswith("+}")
    assert (
        "did you mean 'bavp'" in cli("study", "report", folder, "--baseline", "bavb", status=2).err
    )
    if shutil.which("pdflatex"):
        subprocess.run(
            ["pdflatex", "-halt-on-error", "tables.tex"],
            cwd=folder,
            check=True,
            capture_output=True,
        )


def test_iohprofilers_reader_opens_the_export(result, folder):
    from iohinspector import DataManager

    manager = DataManager()
    manager.add_folder(str(folder / "ioh"))
    assert len(manager.overview) == len(result.runs)
    data = manager.load(monotonic=False, include_meta_data=True).to_pandas()
    keys = ["function_name", "algorithm_name", "run_id"]
    assert (data.groupby(keys)["evaluations"].min() == 1).all()
    best = data.groupby(keys)["raw_y"].last()
    for row in result.runs.query("problem != 'front'").itertuples():
        assert best[row.problem, row.algorithm, row.seed] == pytest.approx(
            row.gap if row.feasible else 1e100
        )
    own = data.query("function_name == 'a & b' and algorithm_name == 'bavp' and run_id == 2")
    trace = result.traces.query("problem == 'a & b' and algorithm == 'bavp' and seed == 2")
    assert set(trace["evaluations"]) <= set(own["evaluations"])


def test_an_earlier_export_does_not_mix_with_a_new_one(tmp_path):
    for algorithms in (["bavp", "random-search"], ["random-search"]):
        run_study(Study(["punching-machine"], algorithms, 1, 100), tmp_path, jobs=1)
    assert len(list(tmp_path.glob("ioh/*/*.json"))) == 1
    assert set(pd.read_csv(tmp_path / "traces.csv")["algorithm"]) <= {"random-search"}


def test_grids(cli):
    Path("s.toml").write_text(
        'problems = [{ name = "rap-fyffe-33-mixing", label = "F", evaluations = 50, '
        "grid = { weight_limit = { from = 159, to = 191 } } }]\n"
        'algorithms = [{ name = "bavp", step = 0.2, grid = { pop_size = [10, 20], pulse_rate = '
        "[0.5] } }]"
    )
    pairs = Plan(Study.load("s.toml")).pairs
    assert len({pair.key for pair in pairs}) == 66
    assert [pair.problem.thing.limits["weight"] for pair in pairs[::2]] == list(range(159, 192))
    assert (pairs[1].problem.label, pairs[1].evaluations, pairs[1].capacity) == (
        "F (weight_limit=159)",
        50,
        20,
    )
    assert pairs[1].algorithm.label == "bavp (step=0.2, pop_size=20, pulse_rate=0.5)"


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"grid": {"n_var": []}}, "list of values"),
        ({"grid": {"n_var": 5}}, "list of values"),
        ({"grid": {"n_var": {"from": 2}}}, "to must be a number"),
        ({"grid": {"n_var": {"from": 2, "to": 10**9}}}, "limit of 10,000"),
        ({"grid": {"n_var": [2]}, "n_var": 3}, "both in the grid"),
        ({"grid": {"nvar": [2]}}, "did you mean 'n_var'"),
        ({"evaluations": 0}, "evaluations is 0"),
    ],
)
def test_bad_grids(entry, cause):
    with pytest.raises(relmoo.InputError, match=cause):
        Plan(Study([{"name": "zdt1", **entry}], ["bavp"]))
