"""The settings of the site that ``make docs`` builds. Neither the build nor its pages need a network."""

import sys
import warnings
from pathlib import Path

import pyhypersis

sys.path.insert(0, str(Path(__file__).parent))
warnings.simplefilter("error", pyhypersis.HypersisWarning)  # no example may rest on a doubtful result

project = "pyhypersis"
author = project_copyright = "The pyhypersis developers"
version = release = pyhypersis.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
    "public_names",
]
templates_path = ["_templates"]
exclude_patterns = ["_templates", "gallery"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "code"  # public_names makes a link of any code that is a public name
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autosummary_ignore_module_all = False
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

sphinx_gallery_conf = {
    "examples_dirs": "gallery",
    "gallery_dirs": "examples",
    "filename_pattern": ".*",
    "abort_on_example_error": True,
    "capture_repr": ("_repr_html_",),
    "download_all_examples": False,
    "image_srcset": ["2x"],
    "show_signature": False,
    "thumbnail_size": (680, 280),
    "within_subsection_order": "FileNameSortKey",
    "write_computation_times": False,
}

html_theme = "furo"
html_title = f"pyhypersis {version}"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_show_sourcelink = html_copy_source = False
copybutton_exclude = ".linenos, .gp, .go"
