"""Runs of different code are never pooled unasked, and a folder's faults get their own words."""

import os
import sqlite3
import subprocess
import sys
import sysconfig
import tempfile
import venv
from contextlib import closing
from pathlib import Path

import pytest

from relmoo import InputError
from relmoo.experiments import Study, run_study
from relmoo.experiments._fingerprint import Fingerprint
from relmoo.experiments._plan import Plan, importing_from
from relmoo.experiments._suppliers import Suppliers
from tests.helpers import ROOT

PROBLEM = """
import functools
from pymoo.core.problem import Problem
{head}

class Mine(Problem):
    def __init__(self):
        super().__init__(n_var=1, n_obj=1, xl=0, xu=1)

    def _evaluate(self, X, out, *args, **kwargs):
        {line}
        out["F"] = 0 * X[:, 0] + offset()
"""
CACHED = "@functools.cache\ndef offset(): return VALUE"
RUN = """
if __name__ == "__main__":
    from relmoo.experiments import Study, run_study
    result = run_study(Study([{}], ["bavp"], 1, 100), "out", jobs=1, report=False)
    print(result.runs.objective[0])
"""
RECORD = {
    "mine-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: mine\nVersion: {version}\n",
    "mine-1.dist-info/RECORD": "mine/__init__.py,sha256={digest},1\n",
    "mine/__init__.py": PROBLEM.format(head="def offset(): return 1", line=""),
}
CHANGES = {
    "a cached function": {"mine.py": PROBLEM.format(head=CACHED, line="")},
    "a helper": {
        "mine.py": PROBLEM.format(head="from mine_helper import offset", line=""),
        "mine_helper.py": CACHED.replace("@functools.cache", ""),
    },
    "a helper's helper, imported late": {
        "mine.py": PROBLEM.format(head="", line="from mine_a import offset"),
        "mine_a.py": "import os, mine_b\noffset = mine_b.offset",
        "mine_b.py": "def offset(): return VALUE",
    },
    "a package's other module": {
        "mine/__init__.py": PROBLEM.format(head="from .other import offset", line=""),
        "mine/other.py": "def offset(): return VALUE",
    },
    "data read on import": {
        "mine.py": PROBLEM.format(
            head="DATA = open('value.txt').read()\ndef offset(): return float(DATA)", line=""
        ),
        "value.txt": "VALUE",
    },
    "an installed version": {
        name: text.replace("{version}", "VALUE") for name, text in RECORD.items()
    },
    "an installation under the old version": {
        name: text.replace("{version}", "1").replace("{digest}", "VALUE")
        for name, text in RECORD.items()
    },
}
READ = "float(open('value.txt').read())"
#: Ways to hold a value, which count alike in a module and in a script.
HOLDERS = {
    "a class attribute": "class Held: value = READ\ndef offset(): return Held.value",
    "a namespace": "import types\nheld = types.SimpleNamespace(value=READ)\n"
    "def offset(): return held.value",
    "a default argument": "def offset(value=READ): return value",
    "a function's attribute": "def offset(): return offset.value\noffset.value = READ",
    "a pydantic default": "import pydantic\nclass Held(pydantic.BaseModel): value: float = READ\n"
    "held = Held()\ndef offset(): return held.value",
    "a default factory": "import collections\n"
    "held = collections.defaultdict(lambda value=READ: value)\ndef offset(): return held[0]",
    "a dictionary's attribute": "class Held(dict): pass\nheld = Held()\nheld.value = READ\n"
    "def offset(): return held.value",
    "another module's data": "import mine_data\ndef offset(): return mine_data.DATA",
    "another module's function": "from mine_data import offset",
    "a module found by name": "import importlib\nheld = importlib.import_module('mine_data')\n"
    "def offset(): return held.DATA",
}
for name, head in HOLDERS.items():
    CHANGES[name] = {
        "mine.py": PROBLEM.format(head=head.replace("READ", READ), line=""),
        "mine_data.py": f"DATA = {READ}\ndef offset(): return DATA",
        "value.txt": "VALUE",
    }
CHANGES["an installed data file"] = {
    name: text.replace("{version}", "1").replace("{digest},1", "1,1\nmine/a.csv,sha256=VALUE,1")
    for name, text in RECORD.items()
}


@pytest.fixture
def rewrite(tmp_path, monkeypatch):
    """Write the user's files with a value in them, as if for a new process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in [name for name in sys.modules if name.startswith("mine")]:
            del sys.modules[name]

    def write(files, value):
        forget()
        for name, text in files.items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(text.replace("VALUE", value))

    yield write
    forget()


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_of_code_changes_the_key(change, rewrite):
    keys = []
    for value in ("2.0", "2.0", "7.00"):
        rewrite(CHANGES[change], value)
        (pair,) = Plan(Study(["mine:Mine"], ["bavp"])).pairs
        keys.append(pair.key)
    assert keys[0] == keys[1] != keys[2]
    assert pair.versions["mine"].startswith("7.00") == (change == "an installed version")


@pytest.mark.parametrize("holder", HOLDERS)
def test_any_change_of_a_scripts_values_changes_the_key(holder, rewrite):
    keys = []
    for value in ("2.0", "2.0", "7.00"):
        rewrite(CHANGES[holder], value)
        script = {"__name__": "__main__"}
        with importing_from([os.getcwd()]):
            exec(Path("mine.py").read_text(), script)
            keys.append(Fingerprint((script["Mine"](),), Suppliers()).digest)
    assert keys[0] == keys[1] != keys[2]


def test_a_setting_that_the_workers_lack_is_a_warning(tmp_path):
    (tmp_path / "mine.py").write_text(PROBLEM.format(head="A = 1\ndef offset(): return A", line=""))
    for value, warns in ((1, False), (100, True), (100, True)):
        script = f"import mine\nmine.A = {value}" + RUN.format("mine.Mine()")
        (tmp_path / "script.py").write_text(script)
        done = subprocess.run(
            [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=True
        )
        assert ("other values here" in done.stderr) == warns


def test_reuse_never_takes_an_edited_model_for_a_users_algorithm(edited, tmp_path):
    from pymoo.algorithms.soo.nonconvex.ga import GA

    def made(size, *replacements):
        shares = []
        study = Study([edited("punching-machine", *replacements)], {"a": GA(size)}, 1, 100)
        run_study(study, tmp_path / "out", jobs=1, report=False, progress=shares.append, reuse=True)
        return len(shares)

    assert (made(20), made(30), made(20, ("6.76e-4", "6.77e-4"))) == (1, 0, 1)


def test_other_code_is_run_again_or_reused_on_request(rewrite, cli):
    def study(*options):
        done = cli("study", "run", "s.toml", "--out", "out", "--jobs", 1, "--json", *options)
        return done.json["summary"][0], done.json["warnings"], done.err

    files = CHANGES["a cached function"] | {
        "s.toml": 'problems = ["mine:Mine"]\nalgorithms = ["bavp"]\nevaluations = 100\nseeds = 1'
    }
    rewrite(files, "2.0")
    assert study()[0]["mean"] == 2
    rewrite(files | {"s.toml": files["s.toml"].replace("seeds = 1", "seeds = 2")}, "8.00")
    summary, (warning,), _ = study("--reuse")
    assert summary["mean"] == 5
    assert "1 of 2 runs are reused from other code" in warning
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.index("reused from other code") < page.index("runs of up to")
    summary, warnings, told = study()
    assert (summary["mean"], warnings) == (8, [])
    assert "1 of them replace runs that other code made" in told
    with closing(sqlite3.connect("out/runs.sqlite")) as store:
        assert store.execute("SELECT count(*) FROM runs").fetchone()[0] == 3


def test_a_new_relmoo_runs_again_and_an_edited_model_is_never_reused(edited, tmp_path, monkeypatch):
    def made(*replacements, **options):
        shares = []
        study = Study([edited("punching-machine", *replacements)], ["bavp"], 1, 100)
        run_study(study, tmp_path / "out", jobs=1, report=False, progress=shares.append, **options)
        return len(shares)

    assert (made(), made()) == (1, 0)
    monkeypatch.setattr("relmoo.experiments._suppliers.__version__", "99")
    assert (made(reuse=True), made(("6.76e-4", "6.77e-4"), reuse=True), made()) == (0, 1, 1)


def test_a_script_with_its_libraries_on_pythonpath(tmp_path):
    venv.create(tmp_path / "bare", symlinks=os.name == "posix")
    python = tmp_path / "bare" / ("bin" if os.name == "posix" else "Scripts") / "python"
    path = os.pathsep.join(
        [str(ROOT), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    )
    script = PROBLEM.format(
        head="import numpy as np, pandas\n" + CACHED, line="np.sum(X)"
    ) + RUN.format("Mine()")
    for value in ("2.0", "7.0"):
        (tmp_path / "script.py").write_text(script.replace("VALUE", value))
        done = subprocess.run(
            [python, "script.py"],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            text=True,
        )
        assert done.stdout.strip() == value, done.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
def test_a_read_only_folder_is_called_that_and_still_loads():
    from relmoo.experiments import load_results

    study = Study(["zdt1"], ["bavp"], 1, 100)
    with tempfile.TemporaryDirectory() as name:
        folder, is_root = Path(name), os.geteuid() == 0
        run_study(study, folder, jobs=1, report=False)
        load_results(folder)
        for path in folder.iterdir():
            path.chmod(0o444)
        folder.chmod(0o555)
        plan = Plan(study)
        with pytest.MonkeyPatch.context() as patch:
            # File modes do not bind root, and another user may not be able to read the libraries.
            patch.setattr("relmoo.experiments._running.Plan", lambda study: plan)
            if is_root:
                os.seteuid(65534)
            try:
                with pytest.raises(InputError, match="read-only"):
                    run_study(study, folder, jobs=1)
                assert len(load_results(folder).runs) == 1
            finally:
                if is_root:
                    os.seteuid(0)


def test_a_draft_that_a_kill_left_is_removed(cli):
    Path("out").mkdir()
    draft, mine = Path("out") / f".{'0a' * 16}.tmp", Path("out/.mine.tmp")
    draft.touch()
    mine.touch()
    cli("solve", "punching-machine", "--out", "out")
    assert (draft.exists(), mine.exists()) == (False, True)
