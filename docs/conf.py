"""The settings of the manual's site, which needs no network to build or to read."""

import sys
from pathlib import Path

from relmoo import __version__

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project, release = "relmoo", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "site_extension"]
exclude_patterns = ["_site"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
numpydoc_show_class_members = False
html_theme, html_title = "furo", f"relmoo {__version__}"
html_math_renderer = "mathml"
html_show_copyright = html_show_sourcelink = False
