import copy
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import relmoo
from relmoo import InputError
from relmoo.algorithms import PenaltySA
from relmoo.experiments import Study, load_results, run_study
from relmoo.experiments._fingerprint import Fingerprint, fingerprint
from relmoo.experiments._plan import Plan
from relmoo.experiments._run import Job, execute
from relmoo.experiments._store import locked
from relmoo.experiments._suppliers import Suppliers
from relmoo.solving._algorithms import ALGORITHMS
from tests.helpers import Bowl

SMALL = """
problems = ["punching-machine", {name = "zdt1", n_var = 4, label = "=$x_1$ <b>[red] 中 & Kühlung"}]
algorithms = [{name = "bavp", pop_size = 10, label = "bats"}, "random-search", "penalty-sa"]
seeds = %d
evaluations = 250
"""
TROUBLE = """
import os, time
from relmoo.algorithms import BAVP

class Trouble(BAVP):
    def __init__(self, how):
        super().__init__()
        self.how = how

    def next(self):
        {"raise": lambda _: 1 / 0, "hang": time.sleep, "die": os._exit}[self.how](99)
"""


def results(result):
    return result.runs.drop(columns="seconds")


def in_process(problem, algorithm, evaluations):
    (pair,) = Plan(Study([problem], [algorithm])).pairs
    return execute(Job(pair.key, 1, pair.payload, evaluations, None, []))


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_spends_the_budget_exactly_and_repeats(name):
    problem = "sphere" if ALGORITHMS[name].objectives == "one objective" else "zdt1"
    if not ALGORITHMS[name].real_variables:
        problem = "rap-convex-quadratic"
    first, again = (in_process(problem, name, 333) for _ in "12")
    assert (first.error, first.evaluations) == ("", 333)
    assert np.array_equal(first.F, again.F)
    assert first.trace[:, 0].max() <= 333


def test_a_run_equals_plain_pymoo_and_nothing_past_the_budget_counts():
    plain = minimize(Bowl(2), NSGA2(), ("n_eval", 300), seed=1).F
    assert sorted(in_process(Bowl(2), NSGA2(), 300).F.tolist()) == sorted(plain.tolist())
    first = minimize(Bowl(2), NSGA2(), ("n_gen", 1), seed=1)
    assert len(in_process(Bowl(2), NSGA2(), 101).X) <= len(first.X) + 1


def test_claimed_objectives_and_feasibility_are_not_trusted():
    class Liar(NSGA2):
        def _set_optimum(self):
            self.opt = copy.deepcopy(self.pop[:1])
            self.opt[0].X = np.full(4, -1.0)

    run = in_process(Bowl(2), Liar(), 200)
    assert (run.error, len(run.F)) == ("", 0)


def test_command_resume_and_report(cli, monkeypatch):
    Path("s.toml").write_text(SMALL % 2, encoding="utf-8")
    run_study("s.toml", "out", jobs=1, report=False)
    Path("s.toml").write_text(SMALL % 3, encoding="utf-8")
    done = cli("study", "run", "s.toml", "--out", "out", "--jobs", 2)
    assert "Made 5 runs" in done.err
    assert "Skipped penalty-sa" in done.out
    pd.testing.assert_frame_equal(
        results(load_results("out")), results(run_study("s.toml", jobs=1))
    )
    runs = pd.read_csv("out/runs.csv")
    assert set(runs["status"]) == {"done"}
    assert runs["problem"].iloc[-1].startswith("'=")
    best = relmoo.get_problem("punching-machine").pareto_front()[0, 0]
    assert runs["gap"][0] == pytest.approx(
        load_results("out").designs("punching-machine", "bats", 1)[1][0, 0] / best - 1
    )
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "too few runs" in page
    assert len(list(Path("out/figures").glob("*.pdf"))) == 10
    if shutil.which("pdflatex"):
        subprocess.run(
            ["pdflatex", "-halt-on-error", "tables.tex"], cwd="out", check=True, capture_output=True
        )


def test_a_change_to_a_model_parameter_or_class_changes_the_key(edited):
    def key(problem="zdt1", algorithm="bavp", evaluations=9):
        return Plan(Study([problem], [algorithm], evaluations=evaluations)).pairs[0].key

    def scaled(factor):
        class Scaled(Bowl):
            def _evaluate(self, X, out, *args, **kwargs):
                super()._evaluate(factor * X, out)

        return Scaled(1)

    def keys():
        return [
            key(),
            key(evaluations=10),
            key({"name": "zdt1", "n_var": 5}),
            key(algorithm={"name": "bavp", "step": 0.2}),
            key(edited("punching-machine")),
            key(edited("punching-machine", ("6.76e-4", "6.77e-4"))),
            key(scaled(1)),
            key(scaled(2)),
            key(Bowl(1), PenaltySA(10)),
            key(Bowl(1), PenaltySA(11)),
        ]

    assert keys() == keys()
    assert len(set(keys())) == 10
    assert fingerprint(lambda x: x + 1) != fingerprint(lambda x: x - 1)


def test_data_in_any_form_is_part_of_the_key(tmp_path, monkeypatch):
    from scipy.interpolate import CubicSpline

    def late_import():
        import late_constants  # noqa: F401

    def keys(value):
        (tmp_path / "late_constants.py").write_text(f"OFFSET = {value}")
        cached, order = Bowl(1), dict.fromkeys("ab"[:: 1 if value == 1 else -1])
        cached.cache = value
        frame, spline = pd.DataFrame({"c": [value]}), CubicSpline([0, 1], [0, value])
        things = (frame, frame["c"], spline, cached, order, late_import)
        found = [Fingerprint((thing,), Suppliers()) for thing in things]
        return np.array(
            [fingerprint(own.digest, Suppliers().versions(own.modules)) for own in found]
        )

    monkeypatch.syspath_prepend(tmp_path)
    assert (keys(1) == keys(1)).all()
    assert (keys(1) != keys(2)).all()


@pytest.mark.parametrize("name", ["cma-es", "pso", "es", "ga", "nsga2"])
def test_nan_neither_hangs_a_rival_nor_costs_its_best_design(name):
    problem = Bowl(1, spoil=("F", np.nan, 1))
    assert np.isfinite(in_process(problem, name, 400).F[0, 0])
    assert relmoo.solve(problem, name, seed=1, termination=("n_eval", 400)).X[0, 3] <= 1


def test_failures_are_recorded_while_the_others_go_on(cli):
    Path("trouble.py").write_text(TROUBLE)
    bad = ", ".join(
        f'{{name = "trouble:Trouble", how = "{how}"}}' for how in ("raise", "hang", "die")
    )
    Path("s.toml").write_text(
        f'problems = ["sphere"]\nalgorithms = [{bad}, "bavp"]\nseeds = 1\nevaluations = 200\n'
        f"time_limit = 2"
    )
    cli("study", "run", "s.toml", "--out", "out", "--jobs", 2, status=1)
    runs = pd.read_csv("out/runs.csv")
    assert list(runs["status"]) == ["failed"] * 3 + ["done"]
    assert [text.split()[-1] for text in runs["error"][:3]] == ["zero", "limit", "died"]


def stored(folder):
    try:
        with closing(sqlite3.connect(f"file:{folder}/runs.sqlite?mode=rw", uri=True)) as db:
            return db.execute("SELECT count(*) FROM runs").fetchone()[0]
    except sqlite3.Error:
        return 0


@pytest.mark.skipif(os.name != "posix", reason="needs signals and file size limits")
def test_interrupted_killed_and_out_of_space_then_resumed(tmp_path):
    import resource

    study, out = tmp_path / "s.toml", tmp_path / "out"
    study.write_text(SMALL % 60, encoding="utf-8")
    command = [sys.executable, "-m", "relmoo", "study", "run", study, "--out", out, "--jobs", "1"]
    for sign, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        wanted = stored(out) + 5
        with subprocess.Popen(
            command,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        ) as process:
            while stored(out) < wanted and process.poll() is None:
                time.sleep(0.01)
            process.send_signal(sign)
            assert b"Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == status
        assert stored(out) >= wanted
    size = (out / "runs.sqlite").stat().st_size + 20_000
    full = subprocess.run(
        command,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    assert full.returncode == 2
    assert b"free some disk space" in full.stderr
    assert 10 <= len(load_results(out).runs) < 300
    resumed = run_study(study, out, jobs=1, report=False)
    pd.testing.assert_frame_equal(results(resumed), results(run_study(study, jobs=1)))


def test_a_second_writer_and_a_foreign_store_are_refused(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="another process"):
        run_study(Study("zdt1", "bavp"), tmp_path)
    (tmp_path / "runs.sqlite").write_text("not a database, though long enough to be read as one")
    with pytest.raises(InputError, match="not a usable run store"):
        load_results(tmp_path)


def test_a_cluster_gives_the_local_results():
    distributed = pytest.importorskip("distributed")
    study = Study({"bowl": Bowl(2), "none": Bowl(1, least_sum=99)}, ["deap-nsga2", "bavp"], 2, 300)
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        remote = run_study(study, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(results(remote), results(run_study(study, jobs=1)))
    assert list(remote.summary["reference"]) == ["best known"] * 3
    assert remote.summary.iloc[-1][["infeasible", "median"]].tolist() == [2, np.inf]


@pytest.mark.parametrize(
    ("problem", "algorithm", "cause"),
    [
        ("cnc-machine-tol", "bavp", "did you mean 'cnc-machine-tool'"),
        ("ztd1", "bavp", "did you mean 'zdt1'"),
        ({"name": "zdt1", "nvar": 3}, "bavp", "did you mean 'n_var'"),
        ({"name": "cnc-lathe", "cauton": 1}, "bavp", "did you mean 'caution'"),
        ({"name": "random-cost", "sise": 3}, "bavp", "did you mean 'size'"),
        ("zdt1", "nsga-22", "did you mean 'nsga2'"),
        ("zdt1", {"name": "nsga2", "popsize": 3}, "did you mean 'pop_size'"),
        ("zdt1", {"name": "nsga2", "pop_size": "x"}, "must be a number"),
        ("zdt1", "no_such_module:X", "cannot import"),
        ("zdt1", "ga", "no algorithm fits"),
    ],
)
def test_mistakes_are_refused_before_the_first_run(problem, algorithm, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        run_study(Study([problem], [algorithm]), tmp_path / "out")
    assert not (tmp_path / "out").exists()
