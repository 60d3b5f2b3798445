"""The settings of Sphinx, which builds this folder into a site. See contributing.md."""

import os
import sys
from pathlib import Path

# Document this checkout, and run the tutorial's notebook on it, whichever copy is installed.
ROOT = str(Path(__file__).resolve().parents[1])
sys.path.insert(0, ROOT)
os.environ["PYTHONPATH"] = ROOT

import mlcliq  # noqa: E402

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
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300  # the first search compiles
nb_output_stderr = "remove"

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
numpydoc_show_class_members = False  # the template of a class shows its members in full

html_theme = "furo"
html_title = "mlcliq"
html_show_copyright = False
html_show_sourcelink = False
