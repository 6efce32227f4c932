"""Draws the README's picture: the first chart of the CNC case's report, after a swarm's run."""

import sys
from pathlib import Path

from relmoo.models.internal import locate, read_model, solve_model
from relmoo.reports._charts import render
from relmoo.reports._common import front_section

solved = solve_model(read_model(locate("cnc-machine-tool"), {}), "cultural-dmopso", seed=1)
(section,) = front_section(solved, units={"cost": "thousand dollars"})
Path(sys.argv[1]).write_bytes(render(section.blocks[1], "png"))
