"""The settings of Sphinx, which builds this folder into a site. See contributing.md."""

import sys
from pathlib import Path

# Document this checkout, whichever copy is installed.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import mlcliq

project = "mlcliq"
release = mlcliq.__version__

extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinxarg.ext",
]
exclude_patterns = ["_build", "_templates", "**/.ipynb_checkpoints"]
templates_path = ["_templates"]

myst_heading_anchors = 3  # links to headings work as they do on GitHub
nb_execution_mode = "off"  # the tutorial is stored with its output, and a test runs it

smartquotes = False  # they would turn the two hyphens of a flag into a dash
highlight_language = "none"  # for blocks that name no language, such as a command's usage
default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
numpydoc_show_class_members = False  # the template of a class shows its members in full

html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["notebook.css"]
html_title = "mlcliq"
html_show_copyright = False
html_show_sourcelink = False
