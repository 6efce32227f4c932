"""Every kind of report in a real browser, wide and narrow, small and large."""

from pathlib import Path

import numpy as np
import pytest

from tests.helpers import ROOT

FAULTS = """() => {
  const faults = [], page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) faults.push("the page scrolls sideways");
  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")]
      .map(t => [t.textContent.trim(), t.getBoundingClientRect()]);
    texts.forEach(([text, a], k) => {
      if (a.left < frame.left - 2 || a.right > frame.right + 2
          || a.top < frame.top - 2 || a.bottom > frame.bottom + 2)
        faults.push(`clipped: ${text}`);
      if (Math.max(a.height, a.width) < 8) faults.push(`too small: ${text}`);
      for (const [other, b] of texts.slice(0, k))
        if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
            && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3)
          faults.push(`overlap: ${text} and ${other}`);
    });
  }
  return faults;
}"""
#: A4 within the page's margins, in pixels.
PRINTED_WIDTH = 688
ALLOCATE = ("--method", "all", "--mtbf", 9000, "--time", 8)
COMMANDS = {
    "cost": ("solve", "cnc-machine-tool", "--algorithm", "bavp", "--evaluations", 2000),
    "effort": ("solve", ROOT / "problems/pump-station.toml"),
    "fma": ("solve", "spindle-system"),
    "carbon": ("solve", "cnc-lathe"),
    "redundancy-front": ("solve", "morap-taboada-coit"),
    "mixed": ("solve", "rrap-series-parallel"),
    "redundancy": ("solve", ROOT / "problems/cooling-plant.toml"),
    "allocation": ("allocate", ROOT / "problems/packaging-line.csv", *ALLOCATE),
    "analysis": ("analyse", ROOT / "problems/machining-centre.csv", "--time", 720),
    "availability": ("solve", "availability-press-line"),
    "prediction": ("predict", "fuel-injection-pump"),
    "papers": ("reproduce", "hong2017", "ren2019"),
    "study": ("study", "run", "study.toml", "--jobs", 1),
}
UNIT_RATINGS = "state_of_the_art = {2}, environment = {2}, intricacy = 5"
LARGE = {
    "cost-reliability": (
        "target = 0.9",
        "r_min = {0}, r_max = 0.99999, feasibility = 0.5, purchase_cost = {2}, "
        "maintenance_difficulty = 0.2, development_weight = 0.3, failure_weight = 0.2",
    ),
    "minimum-effort": ("target_mtbf = 9", "failure_rate = {1}, cost_weight = {2}"),
    "fuzzy-fma": ("target_mtbf = 9\nfailure_modes = 'modes.csv'", UNIT_RATINGS),
    "low-carbon": (
        "target = 0.9\nfailure_modes = 'modes.csv'",
        "processing = {2}, correlation = [{2}, 5]",
    ),
    "availability": ("target = 0.9", "mtbf = 9e4, mttr = {2}"),
    "continuous": ("target = 0.9\ncost_law = {law = 'logarithmic'}", "cost = {2}"),
}


def look(browser):
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    address = Path("out/report.html").resolve().as_uri()
    page.on("pageerror", lambda error: requests.append(error))
    page.goto(address)
    for width in (1280, 375):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(FAULTS) == []
    page.set_viewport_size({"width": PRINTED_WIDTH, "height": 800})
    page.emulate_media(media="print")
    assert "the page scrolls sideways" not in page.evaluate(FAULTS)
    assert page.locator(".verdict p").count() > 0
    assert Path("out/report.html").stat().st_size < 3_000_000
    assert page.locator("svg").count() > 0
    assert requests == [address]
    page.close()


@pytest.mark.parametrize("kind", COMMANDS)
def test_each_kind(browser, cli, kind):
    study = 'problems = ["zdt1", "zdt2"]\nalgorithms = ["bavp", "random-search"]\n'
    Path("study.toml").write_text(study + "seeds = 3\nevaluations = 900")
    cli(*COMMANDS[kind], "--out", "out")
    look(browser)


@pytest.mark.parametrize("kind", LARGE)
def test_five_hundred_long_names(browser, cli, kind):
    names = [f"Hydraulic distribution manifold, station {k}" for k in range(500)]
    head, row = LARGE[kind]
    scores = np.random.default_rng(0).uniform(1, 9, 500).tolist()
    rows = (
        f"{{name = '{n}', {row.format(1 - s / 1e4, s / 1e4, s)}}}"
        for n, s in zip(names, scores, strict=True)
    )
    Path("m.toml").write_text(f"kind = '{kind}'\n{head}\nsubsystems = [{', '.join(rows)}]")
    Path("modes.csv").write_text(
        "subsystem;severity;occurrence\n" + "".join(f"{n};4;5\n" for n in names)
    )
    cli("solve", "m.toml", "--out", "out")
    look(browser)


def test_five_hundred_parts_by_every_method(browser, cli):
    rates = 10 ** np.random.default_rng(0).uniform(-1, 3, 500)
    rows = (
        f"PN-{k},Manifold {k},Board {k // 25},{rate:.2f},3,0.5,2" for k, rate in enumerate(rates)
    )
    header = "Part No,Part name,Parent,Failure rate (FIT),Cost,Feasibility,Weight"
    Path("parts.csv").write_text("\n".join([header, *rows]))
    cli("allocate", "parts.csv", "--method", "all", "--mtbf", 9e4, "--time", 8, "--out", "out")
    look(browser)


@pytest.mark.parametrize("case", [ROOT / "problems/cooling-plant.toml", "punching-machine"])
def test_a_check(browser, cli, case):
    cli("solve", case, "--algorithm", "random-search", "--evaluations", 200, "--out", "found")
    cli("check", case, "found/front.csv", "--out", "out")
    look(browser)


def test_a_narrow_table_shows_that_it_has_more_columns(browser, cli):
    cli("analyse", ROOT / "problems/machining-centre.csv", "--time", 720, "--out", "out")
    page = browser.new_page(viewport={"width": 375, "height": 800})
    page.goto(Path("out/report.html").resolve().as_uri())
    shadow = page.locator(".scroll").first.evaluate("own => getComputedStyle(own).backgroundImage")
    assert "gradient" in shadow
    page.close()
