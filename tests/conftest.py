import gc
import json
import os
import re
from types import SimpleNamespace

# Several test processes share the cores, and BLAS threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from typer.testing import CliRunner

from relmoo.cli import app

# Whether a command lasts long enough to show this depends on the machine's load.
PROGRESS = re.compile(r"^[\w ]+: \d+ s so far\n", re.M)


def pytest_collection_finish():
    # The libraries' objects live to the end, and need not be searched for garbage again and again.
    gc.freeze()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run the command in an empty folder. Any exception that escapes fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        document = json.loads(result.stdout) if "--json" in arguments and status < 2 else None
        return SimpleNamespace(
            out=result.stdout, err=PROGRESS.sub("", result.stderr), json=document
        )

    return run


@pytest.fixture
def edited(tmp_path):
    """Write a catalogue case, with replacements in its text, as model.toml."""
    from relmoo.models._catalogue import case_path

    def write(case, *replacements):
        text = case_path(case).read_text(encoding="utf-8")
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "model.toml").write_text(text, encoding="utf-8")
        return tmp_path / "model.toml"

    return write
