"""Sphinx's settings for the manual, which `make docs` builds without a network."""

import sys
from pathlib import Path

import muonldf

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "muonldf"
release = muonldf.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinxarg.ext",
    "config_reference",
    "mathml",
    "plain_markdown",
    "run_help",
]
exclude_patterns = ["_build"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
# Docstrings and help texts mark code with single backticks, and a flag's dashes must stay two.
default_role = "literal"
smartquotes = False

autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"muonldf {release}"
html_math_renderer = "mathml"
html_show_copyright = False
