"""Sphinx's settings."""

import bpan_colomoto

project = "bpan_colomoto"
author = "The bpan_colomoto developers"
release = bpan_colomoto.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build", "colomoto"]
myst_heading_anchors = 2
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_show_copyright = False
html_theme_options = {
    "page_width": "1250px",
    "sidebar_width": "280px",
    "body_max_width": "none",
    "code_font_size": "0.8em",
}
