"""The manual as a site: sphinx-build -W docs build/site. It needs the extra `docs`."""

import sys
from pathlib import Path

import vintagefit

sys.path.insert(0, str(Path(__file__).resolve().parent / "_site"))

project = "vintagefit"
version = release = vintagefit.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "vintagefit_site",
]
exclude_patterns = ["_site"]

myst_heading_anchors = 4
highlight_language = "text"

# The lesson is kept without outputs, and an error or a warning in it fails the build.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 300
nb_execution_raise_on_error = True
nb_output_stderr = "warn"
nb_merge_streams = True

default_role = "code"  # docstrings put names in single backquotes
napoleon_google_docstring = False
# Otherwise an entry such as "lower, upper : float" is repeated for each name, or loses one.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
add_module_names = False
toc_object_entries_show_parents = "hide"
smartquotes = False  # it would turn the two hyphens of a flag into a dash

html_theme = "furo"
html_title = f"vintagefit {version}"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
