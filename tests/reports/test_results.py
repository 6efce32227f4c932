"""Results show themselves in Python."""

import copy
import dataclasses
import gc
import json
import pickle
import re
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from pymoo.problems import get_problem as pymoo_problem

import relmoo
from relmoo.common import MODEL_FILES, _progress, ticking, watched
from relmoo.models._loaded import problem_with_model
from relmoo.models.internal import locate, read_model
from relmoo.problems import AvailabilityAllocation, ContinuousAllocation, Law
from relmoo.systems import Structure
from tests.helpers import ROOT

LINE = ROOT / "problems/packaging-line.csv"
HOSTILE = pd.DataFrame({"Item": ["<script>x</script>", "$\\y$"], "MTBF": [1000, 3000]})
CALLS = {
    "allocation": (
        lambda: relmoo.allocate(LINE, "arinc", mtbf=4000),
        ["allocate", LINE, "--method", "arinc", "--mtbf", 4000],
    ),
    "comparison": (
        lambda: relmoo.allocate(LINE, "all", mtbf=4000),
        ["allocate", LINE, "--method", "all", "--mtbf", 4000],
    ),
    "analysis": (lambda: relmoo.analyse(LINE, time=8), ["analyse", LINE, "--time", 8]),
    "solution": (lambda: relmoo.solve(loaded("cnc-lathe")), ["solve", "cnc-lathe"]),
    "search": (
        lambda: relmoo.solve(loaded("punching-machine"), "bavp", termination=("n_eval", 500)),
        ["solve", "punching-machine", "--algorithm", "bavp", "--evaluations", 500],
    ),
}


def loaded(name):
    return problem_with_model(lambda: read_model(locate(name), {}))


def contents(folder):
    return {
        path.name: re.sub(rb"<p>Command: .*?</p>\s*", b"", path.read_bytes())
        for path in Path(folder).iterdir()
    }


@pytest.mark.parametrize("kind", CALLS)
def test_one_call_writes_the_commands_report(cli, kind):
    call, arguments = CALLS[kind]
    first_sentence = cli(*arguments, "--out", "command").out.splitlines()[1]
    result = call()
    assert result.report("python") == Path("python/report.html")
    assert contents("python") == contents("command")
    assert first_sentence in result._repr_html_()
    axes = Figure().add_subplot()
    assert result.plot(axes) is axes
    assert axes.has_data()


@pytest.mark.parametrize("name", ["rap-repairable-plant", "spindle-system", "rap-nonseries-5x2"])
def test_a_solution_needs_no_model_file(name, tmp_path):
    solution = relmoo.solve(copy.deepcopy(relmoo.get_problem(name)), n_points=5)
    assert 'class="drawing"' in solution.report(tmp_path).read_text(encoding="utf-8")
    assert solution.plot(Figure().add_subplot()).has_data()


@pytest.mark.parametrize(
    "problem",
    [
        AvailabilityAllocation(mtbf=[10, 50], mttr=[1, 2], redundancy=["1 of 2", None]),
        ContinuousAllocation(
            cost=[1, 3],
            cost_law=Law("logarithmic"),
            target=0.9,
            structure=Structure.series(0, Structure.parallel(1, 2)),
            subsystem_of=[1, 0, 0],
        ),
    ],
)
def test_a_structure_that_is_not_known_is_not_made_up(problem, tmp_path):
    page = relmoo.solve(problem, n_points=5).report(tmp_path).read_text(encoding="utf-8")
    assert "in series:" not in page
    assert 'class="drawing"' not in page


@pytest.mark.parametrize("name", ["zdt1", "sphere"])
def test_a_solution_of_any_pymoo_problem(name, tmp_path):
    solution = relmoo.solve(pymoo_problem(name), "random-search", termination=("n_eval", 200))
    assert "Nothing proves" in solution._repr_html_()
    assert "<svg" in solution.report(tmp_path).read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "front.csv"), solution.to_frame())


def test_a_plot_makes_its_own_axes():
    from matplotlib import pyplot

    axes = relmoo.allocate(HOSTILE, "arinc", mtbf=900).plot()
    axes.figure.canvas.draw()
    pyplot.close(axes.figure)
    assert axes.get_xlabel() == "MTBF (h)"


def test_a_notebook_gets_names_as_text_and_no_script():
    shown = relmoo.analyse(HOSTILE)._repr_html_()
    assert "<script" not in shown
    assert "&lt;script&gt;" in shown


def test_a_result_is_still_plain_data():
    analysis = relmoo.analyse(LINE)
    assert json.dumps(dataclasses.asdict(analysis)) == json.dumps(vars(analysis))
    for result in (analysis, relmoo.allocate(LINE, "all", mtbf=4000)):
        assert pickle.loads(pickle.dumps(result))._repr_html_() == result._repr_html_()
    changed = dataclasses.replace(analysis, time=3)
    assert changed._repr_html_() is None
    with pytest.raises(relmoo.InputError, match="by hand"):
        changed.plot()


def test_a_report_never_replaces_its_input(tmp_path):
    HOSTILE.to_csv(tmp_path / "analysis.csv", index=False)
    with pytest.raises(relmoo.InputError, match="is an input"):
        relmoo.analyse(tmp_path / "analysis.csv").report(tmp_path)


def test_a_model_does_not_keep_its_problem_alive():
    gc.collect()
    before = len(MODEL_FILES)
    problem = loaded("cnc-lathe")
    assert len(MODEL_FILES) == before + 1
    del problem
    gc.collect()
    assert len(MODEL_FILES) == before


def test_a_long_task_shows_progress_although_it_reports_none(monkeypatch):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0.01)
    lines, shown = [], threading.Semaphore(0)
    with ticking("Solving", lambda line: (lines.append(line), shown.release())) as advance:
        assert shown.acquire(timeout=60)
        advance(0.5)
        while "50%" not in lines[-1]:
            assert shown.acquire(timeout=60)
    assert re.fullmatch(r"Solving: \d+ s so far", lines[0])


def test_a_library_call_shows_progress_in_a_terminal_only(monkeypatch):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0.01)

    class Stream:
        def __init__(self, is_terminal):
            self.isatty, self.used, self.flush = (
                lambda: is_terminal,
                threading.Event(),
                lambda: None,
            )

        def write(self, text):
            self.used.set()

    for is_terminal, seconds in ((True, 60), (False, 0.1)):
        monkeypatch.setattr("sys.stderr", stream := Stream(is_terminal))
        with watched("Allocating"):
            assert stream.used.wait(seconds) == is_terminal


@pytest.mark.parametrize("algorithm", [None, "bavp"])
def test_only_the_outermost_task_shows_its_progress(monkeypatch, algorithm):
    tasks = []

    def recording(task, show):
        tasks.append(task)
        return ticking(task, show)

    monkeypatch.setattr(_progress, "ticking", recording)
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    problem = relmoo.get_problem("punching-machine")
    with watched("Allocating"):
        relmoo.solve(problem, algorithm, termination=("n_eval", 500))
    relmoo.solve(problem, algorithm, termination=("n_eval", 500))
    assert tasks == ["Allocating", "Solving"]
