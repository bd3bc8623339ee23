"""A Sphinx extension: code that is a public name links to its reference page, and every public name must have one.

So the Markdown needs no markup that only Sphinx can read.
"""

import importlib
import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

MODULES = ["pyhypersis", *(f"pyhypersis.{name}" for name in ("generators", "theory", "plot", "compat", "cli"))]
BARE = MODULES[:3]  # the names of the others, such as `susceptibility`, mostly mean something else
NAME = re.compile(r"(?:hs\.|pyhypersis\.)?([\w.]+)(?:\(\))?")


def link(app: Sphinx, tree: nodes.document, page: str) -> None:
    objects = app.env.domains.python_domain.objects
    for code in list(tree.findall(nodes.literal)):
        match = NAME.fullmatch(code.astext())
        if not match or isinstance(code.parent, nodes.reference | nodes.title | nodes.literal_block):
            continue
        target = next((objects[name] for module in BARE if (name := f"{module}.{match[1]}") in objects), None)
        if target and target.docname != page and target.objtype != "module":
            code.replace_self(make_refnode(app.builder, page, target.docname, target.node_id, code.deepcopy()))


def check(app: Sphinx, env: BuildEnvironment) -> None:
    for module in MODULES:
        for name in importlib.import_module(module).__all__:
            if f"{module}.{name}" not in env.domains.python_domain.objects:
                logging.getLogger(__name__).warning(f"{module}.{name} is public: add it to docs/reference.rst")


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", link)
    app.connect("env-check-consistency", check)
