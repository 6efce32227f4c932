"""Takes the README's picture: the top of the cooling plant's report, as Chromium shows it.

Run it with the extra "dev": python experiments/picture.py docs/report.png
"""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from relmoo.models.internal import read_model, solve_model
from relmoo.reports import solution_report, write_report

MODEL = Path(__file__).parent.parent / "problems" / "cooling-plant.toml"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
WIDTH, COLOURS = 1152, 128

model = read_model(MODEL, {})
with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
    write_report(solution_report(solve_model(model), model.title), Path(folder))
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    page = driver.chromium.launch(executable_path=program).new_page()
    page.set_viewport_size({"width": WIDTH, "height": 2000})
    page.goto((Path(folder) / "report.html").as_uri())
    explorer = page.locator(".explorer").bounding_box()
    height = explorer["y"] + explorer["height"]
    picture = page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": height})
# A small palette keeps the file small.
image = Image.open(io.BytesIO(picture)).convert("RGB")
image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
    sys.argv[1], optimize=True
)
