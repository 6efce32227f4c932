"""Picking a design, and sorting, filtering and folding a table, in a real browser."""

from pathlib import Path

import pandas as pd
import pytest

import relmoo
from tests.helpers import ROOT

HOSTILE = "</script><img src=x onerror=alert(1)>'\""


@pytest.fixture
def opened(browser):
    faults = []

    def open_page(path, **options):
        page = browser.new_page(**options)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.goto(Path(path).resolve().as_uri())
        return page

    yield open_page
    assert faults == []


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    text = (ROOT / "problems/cooling-plant.toml").read_text(encoding="utf-8")
    (folder / "m.toml").write_text(text.replace('"PLC"', f"'''{HOSTILE} '''"), encoding="utf-8")
    solution = relmoo.solve(relmoo.load_problem(folder / "m.toml"))
    return solution, solution.report(folder)


def picked_cost(page):
    return float(page.locator(".picked tfoot td").nth(4).inner_text())


def test_the_keyboard_walks_along_the_whole_front(opened, plant):
    solution, path = plant
    page = opened(path)
    page.locator(".plot").first.focus()
    for x in solution.X[solution.F[:, 1].argsort()]:
        design = solution.problem.describe(x)
        units, parts = (
            page.locator(f".picked tbody td:nth-child({k})").all_inner_texts() for k in (3, 2)
        )
        assert picked_cost(page) == pytest.approx(design.system["cost"])
        assert list(map(int, units)) == [row["units"] for row in design.subsystems]
        assert parts[1].endswith(HOSTILE)
        page.keyboard.press("ArrowRight")
    assert "most reliable" in page.locator(".picked .caption").inner_text()
    page.keyboard.press("Home")
    assert picked_cost(page) == 108.8
    assert page.locator("img").count() == 0


@pytest.mark.parametrize("width", [1280, 375])
def test_a_click_picks_the_point_that_is_drawn_there(opened, plant, width):
    solution, path = plant
    page = opened(path, viewport={"width": width, "height": 900})
    plot = page.locator(".explorer .plot")
    # The front's dots are the chart's first marks in that colour, in the order of F.
    dots = plot.locator('use[style*="fill: #0072b2"]')
    for row in (0, 20, len(solution.F) - 2):
        plot.scroll_into_view_if_needed()
        box = dots.nth(row).bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.click(x, y)
        ring, box = page.locator(".ring").bounding_box(), dots.nth(row).bounding_box()
        assert ring["x"] + ring["width"] / 2 == pytest.approx(box["x"] + box["width"] / 2, abs=1.5)
        assert ring["y"] + ring["height"] / 2 == pytest.approx(
            box["y"] + box["height"] / 2, abs=1.5
        )
        # On a phone, neighbouring points are within a pixel of each other.
        assert picked_cost(page) == pytest.approx(
            solution.F[row, 1], abs=0.01 if width > 400 else 2
        )
    page.get_by_role("button", name="Recommended compromise").click()
    assert picked_cost(page) == 134.8
    assert {"Target", "Limit on cost"} <= set(plot.locator("text").all_text_contents())


def test_the_page_is_whole_without_its_script(opened, plant):
    page = opened(plant[1], java_script_enabled=False)
    assert picked_cost(page) == 108.8
    assert page.locator(".controls").count() == 0
    assert page.locator(".drawing .part").count() == 5
    rows = page.locator("details.section tbody tr")
    assert rows.count() == len(plant[0].F)
    assert not rows.last.is_visible()
    page.emulate_media(media="print")
    assert rows.last.is_visible()


def test_a_long_table_sorts_filters_folds_and_prints_whole(opened, tmp_path):
    rates = [(k * 37) % 60 * 50 + 5 for k in range(60)]
    parts = pd.DataFrame({"Item": [f"Part {k}" for k in range(60)], "FIT": rates})
    page = opened(relmoo.allocate(parts, "equal", failure_rate="60000 FIT").report(tmp_path))

    def shown(position):
        return page.locator(f"tbody tr:visible td:nth-child({position})").all_inner_texts()

    assert shown(1) == list(parts["Item"][:15])
    header = page.get_by_role("button", name="Present failure rate (FIT)")
    header.click()
    header.press("Enter")
    assert shown(2) == [f"{rate:,}" for rate in sorted(rates, reverse=True)[:15]]
    page.get_by_role("button", name="Show all").click()
    page.get_by_role("button", name="Margin today").click()
    assert shown(2) == [f"{rate:,}" for rate in sorted(rates, reverse=True)]
    page.get_by_role("searchbox").fill("part 5")
    assert set(shown(1)) == {"Part 5", *(f"Part 5{k}" for k in range(10))}
    page.emulate_media(media="print")
    assert len(shown(1)) == 60
