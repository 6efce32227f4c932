import runpy
import shutil

import pytest

from tests.helpers import ROOT


def test_the_readmes_picture_can_be_taken_again(tmp_path, monkeypatch):
    pytest.importorskip("playwright.sync_api")
    if not any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
        pytest.skip("there is no browser")
    monkeypatch.setattr("sys.argv", ["picture.py", str(tmp_path / "report.png")])
    runpy.run_path(str(ROOT / "experiments" / "picture.py"))
    assert (tmp_path / "report.png").read_bytes().startswith(b"\x89PNG")
