"""Includes and imports point one way, as docs/architecture.md says."""

import ast
import graphlib
import re

import pytest
from support import ROOT

HEADERS = ROOT / "cpp" / "include" / "bimodal"
LAYERS = [
    {"support"},
    {"graph", "lp"},
    {"engine"},
    {"learning", "model", "portfolio"},
    {"constraints", "search"},
    {"presolve"},
    {"post"},
    {"methods"},
    {"run"},
    {"api", "flatzinc"},
]


@pytest.mark.parametrize("folder", [path.name for path in HEADERS.iterdir() if path.is_dir()])
def test_a_folder_includes_only_lower_layers(folder):
    level = next(k for k, layer in enumerate(LAYERS) if folder in layer)
    text = "".join(header.read_text("utf-8") for header in (HEADERS / folder).rglob("*.?pp"))
    assert set(re.findall(r'#include "bimodal/(\w+)/', text)) <= {folder}.union(*LAYERS[:level])


PACKAGE = ROOT / "python" / "bimodal"
PYTHON_LAYERS = [
    {"_core"},
    {"_support"},
    {"graph", "_modelling"},
    {"_solving"},
    {"_plans"},
    {"_model"},
    {"_matching"},
    {"__init__"},
    {"cpmpy", "cpsat", "plot"},
    {"_cli"},
    {"__main__"},
]
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted([*PACKAGE.rglob("*.py"), PACKAGE / "_core.pyi"])
}


def imports_of(module):
    """The modules of ours that it imports, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES else node.module for name in names}
    return found & MODULES.keys()


def part_of(module):
    return [*module.split("."), "__init__"][1]


@pytest.mark.parametrize("part", sorted(set(map(part_of, MODULES))))
def test_a_python_part_imports_only_lower_layers(part):
    level = next(k for k, layer in enumerate(PYTHON_LAYERS) if part in layer)
    used = {part_of(name) for own in MODULES if part_of(own) == part for name in imports_of(own)}
    assert used <= {part}.union(*PYTHON_LAYERS[:level])


def test_no_python_modules_form_a_cycle():
    sorter = graphlib.TopologicalSorter({module: imports_of(module) for module in MODULES})
    assert set(sorter.static_order()) == MODULES.keys()
