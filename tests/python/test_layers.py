"""Includes point one way, as docs/architecture.md says."""

import re

import pytest
from support import ROOT

HEADERS = ROOT / "cpp" / "include" / "bimodal"
LAYERS = [
    {"support"},
    {"graph", "lp"},
    {"engine"},
    {"constraints", "search"},
    {"model"},
    {"compile"},
    {"run"},
    {"api", "flatzinc"},
]


@pytest.mark.parametrize("folder", [path.name for path in HEADERS.iterdir() if path.is_dir()])
def test_a_folder_includes_only_lower_layers(folder):
    level = next(k for k, layer in enumerate(LAYERS) if folder in layer)
    text = "".join(header.read_text("utf-8") for header in (HEADERS / folder).rglob("*.?pp"))
    assert set(re.findall(r'#include "bimodal/(\w+)/', text)) <= {folder}.union(*LAYERS[:level])
