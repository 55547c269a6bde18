"""How `make docs` builds the site. Its pages are the repository's own, so links work in both."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.inspect import TypeAliasForwardRef

import bimodal

project = "Bimodal"
release = bimodal.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.viewcode"]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**"]
myst_heading_anchors = 4

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "undoc-members": True}
#: What each type alias means, by the comment above it. That says more than its union would.
ALIASES = {
    name: meaning
    for path in sorted(Path(bimodal.__file__).parent.rglob("*.py"))
    for meaning, name in re.findall(r"^#: (.*)\n(\w+): TypeAlias", path.read_text("utf-8"), re.M)
}
autodoc_type_aliases = {name: name for name in ALIASES}
# Or an alias within a union would be shown as the stand-in that Sphinx makes for it.
TypeAliasForwardRef.__repr__ = lambda alias: alias.name
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 90

html_theme = "furo"
html_title = f"Bimodal {release}"
html_show_copyright = False

CONTENTS = """
```{toctree}
:hidden:
:glob:
:caption: Guides
docs/guides/*
```

```{toctree}
:hidden:
:glob:
:caption: Manual
docs/modelling
docs/solving
docs/*
CONTRIBUTING
```
"""


def add_generated_parts(app: Sphinx, page: str, source: list[str]) -> None:
    """The contents are added here so that the README stays plain Markdown."""
    if page == root_doc:
        source[0] += CONTENTS
    elif page == "docs/reference":
        source[0] += "".join(f"\n``{name}``\n   {text}\n" for name, text in sorted(ALIASES.items()))


def hide_private_constructors(
    app: Sphinx, kind: str, name: str, value: object, *_: object
) -> tuple[str, None] | None:
    """Users get most classes from a model, and never call them."""
    is_called = name.rpartition(".")[2] in ("Model", "Search", "Graph", "CpSolver", "CPM_bimodal")
    return ("", None) if kind in ("class", "exception") and not is_called else None


def add_index(app: Sphinx, error: Exception | None) -> None:
    """A web server looks for this name."""
    if error is None:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_generated_parts)
    app.connect("autodoc-process-signature", hide_private_constructors)
    app.connect("build-finished", add_index)
