"""The top probabilities of a folder of Open-PSA trees, beside SCRAM where that is installed."""

import math
import shutil
import subprocess
import warnings
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import relmoo
from benchmarks import Table, alone, timed

EXAMPLES = Path(__file__).parents[2] / "problems"
HOURS, MOST_SECONDS = 8760, 300
#: SCRAM prints six digits.
AGREEMENT = 1e-5


def _analysed(path: Path) -> tuple[float, float | None]:
    """Return the seconds of a whole analysis, with importances and cut sets, and the top."""
    warnings.simplefilter("ignore", relmoo.RelmooWarning)
    analyse = relmoo.analyse
    try:
        seconds, found = timed(analyse, path, HOURS)
    except relmoo.InputError:
        return math.nan, None
    return seconds, found.system["unreliability"]


def _by_scram(path: Path) -> tuple[float, float | None]:
    """SCRAM is fastest with its diagram, and with cut sets of the first order alone."""
    if not shutil.which("scram"):
        return math.nan, None
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--limit-order", "1"]
    try:
        seconds, done = timed(
            subprocess.run, [*command, path], capture_output=True, timeout=MOST_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        return math.nan, None
    top = ElementTree.fromstring(done.stdout).find(".//sum-of-products")
    return seconds, float(top.get("probability"))


def tables(quick: bool, folder: Path, trees: Path | None = None) -> Iterator[Table]:
    rows, both = [], []
    for path in sorted((trees or EXAMPLES).glob("*.xml")):
        _, megabytes, (seconds, top) = alone(_analysed, path)
        their_seconds, their_top = _by_scram(path)
        agrees = "-"
        if top is not None and their_top is not None:
            agrees = "yes" if math.isclose(top, their_top, rel_tol=AGREEMENT) else "NO"
            both.append((seconds, their_seconds))
        figure = "refused" if top is None else f"{top:.5e}"
        rows.append(
            [path.stem, figure, agrees, f"{seconds:.2f}", f"{their_seconds:.2f}", megabytes]
        )
    if both:
        ours, theirs = map(sum, zip(*both, strict=True))
        rows.append(
            [f"All {len(both)} that both solve", "", "", f"{ours:.2f}", f"{theirs:.2f}", ""]
        )
    header = ["Tree", "Top probability", "SCRAM agrees", "relmoo (s)", "SCRAM (s)", "Peak (MB)"]
    yield "Fault trees", header, rows
