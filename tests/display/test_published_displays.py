"""The displays of published models fit on a screen, and show what their headlines name."""

import re

import pytest
from displays import check_display, headline, table_lines
from published_models import expected, needs_models, published

import bpan_colomoto as bpan

CASES = expected("attractors")
READOUTS = {key: case["readouts"] for key, case in expected("fates").items()}
#: Models of 5 to 90 nodes, with short and long names, few and many outputs, and free inputs.
KEYS = "005 017 052 062 073 088 098 109 128 139 149 172 182 193 203 238 265 281 008 028".split()  # noqa: SIM905


def with_fixed_inputs(key):
    return published(key).fix(CASES[key]["fix"])


@needs_models
@pytest.mark.parametrize("key", KEYS)
def test_the_display_of_a_comparison(key):
    net = published(key)
    if len(net.inputs) > 4:
        net = with_fixed_inputs(key)
    comparison = bpan.compare(net, CASES[key]["schedule"], engine="sat", timeout=5)
    check_display(comparison)
    for attractors in comparison.attractors.values():
        check_display(attractors)


@needs_models
@pytest.mark.parametrize("key", KEYS)
def test_the_display_of_a_screen(key):
    screen = bpan.screen(with_fixed_inputs(key), {...: 0}, READOUTS[key], sample=100)
    check_display(screen)
    mutants = re.findall(r"v_\w+=\d", headline(screen).rpartition("mutant")[2])
    assert set(mutants) <= {line.split()[0] for line in table_lines(screen)}


@needs_models
@pytest.mark.parametrize("key", KEYS)
def test_the_display_of_fates(key):
    check_display(bpan.fates(with_fixed_inputs(key), {...: 0}, READOUTS[key], sample=300))


@needs_models
@pytest.mark.parametrize("key", KEYS)
def test_the_display_of_robustness(key):
    """The timeout is short, so some of these results are partial. They keep the same rules."""
    check_display(bpan.robustness(with_fixed_inputs(key), READOUTS[key], timeout=0.5))


@pytest.mark.parametrize("columns", [80, 120])
@pytest.mark.parametrize(
    ("name", "schedule"), [("grieco_mapk", "{(AKT,CREB)}"), ("calzone_cellfate", "{(CASP8,_)}")]
)
def test_a_comparison_on_all_nodes_of_a_large_model(name, schedule, columns, monkeypatch):
    """Most phenotypes and most nodes cannot be shown, so the choice of both matters."""
    monkeypatch.setenv("COLUMNS", str(columns))
    net = bpan.load(f"pyboolnet:{name}")
    for readouts in net.nodes, None:
        check_display(bpan.compare(net, schedule, ["sync", "mp"], readouts=readouts))
