"""Text, HTML and plots."""

import io
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from matplotlib import pyplot
from matplotlib.axes import Axes

import bpan_colomoto as bpan

BOLD = "<b>x</b>"
RULES = {BOLD: "!M:2", "M": {1: f'"{BOLD}"', 2: f'"{BOLD}" & "$\\\\$"'}, "$\\$": '!"$\\\\$"'}
BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)


@pytest.fixture(scope="module")
def results():
    """One of everything, on nodes whose names are markup in HTML and in matplotlib."""
    net = bpan.load(RULES)
    mu = bpan.BlockParallel([(BOLD, "M")])
    dyn = bpan.Dynamics(net, mu)
    comparison = bpan.compare(net, mu)
    outcome = bpan.Phenotype({BOLD: "*"})
    return [
        net, mu, bpan.BlockSequential([{BOLD}, ...]), bpan.ScheduleSpace(net), dyn,
        dyn.attractors(), dyn.attractors()[0], dyn.fixedpoints(), dyn.estimate_basins(100),
        dyn.is_identity(), dyn.is_bijective(), comparison, comparison.attractors["asynchronous"],
        comparison.attractors["asynchronous"][0],
        bpan.sweep(net), bpan.sweep(net, sample=50), bpan.sensitivity(net, outcome),
        bpan.sensitivity(net, outcome, sample=50), bpan.find_schedule(net, outcome),
    ]  # fmt: skip


def test_html_starts_with_the_answer_and_keeps_names_as_text(results):
    for result in results:
        page = result._repr_html_()
        assert re.match(r"<div[^>]*><p><strong>[^<]+\.</strong>", page)
        assert BOLD not in page
        assert "&lt;b&gt;x&lt;/b&gt;" in page
        assert BOLD in str(result)


def test_every_plot_has_labelled_axes_and_draws_on_the_callers(results):
    drawable = [result for result in results if hasattr(result, "plot")]
    drawable.append(bpan.Dynamics(RULES).stg())
    assert len(drawable) == 12
    for result in drawable:
        ax = result.plot()
        assert isinstance(ax, Axes)
        assert ax.get_xlabel()
        assert ax.get_ylabel()
        ax.figure.savefig(io.BytesIO(), format="svg")
        left, right = pyplot.subplots(1, 2)[1]
        assert result.plot(right) is right
        assert right.has_data()
        assert not left.has_data()
        assert result.plot(pyplot.figure().add_axes((0.1, 0.1, 0.8, 0.8))).has_data()
        pyplot.close("all")


def test_results_with_nothing_to_show():
    dyn = bpan.Dynamics({"a": "!a"})
    none = dyn.cycles(5)
    alone = bpan.sensitivity({"a": "a"}, bpan.NoCycles())
    assert str(none).startswith("0 attractors of length 5")
    assert none.to_frame().empty
    assert str(dyn.fixedpoints()) == "0 fixed points."
    assert dyn.fixedpoints().to_frame().empty
    assert "No node's speed is seen to matter" in str(alone)
    assert alone.pairs().empty
    for result in none, alone, bpan.BlockParallel():
        result.plot().figure.savefig(io.BytesIO(), format="svg")


def test_a_large_result_says_what_it_leaves_out():
    rules = {f"u{i}": f"u{i}" for i in range(14)}
    rules |= {f"gene{i}": f"u{i % 14} | u{13 - i % 5}" for i in range(286)}
    found = bpan.Dynamics(rules).attractors()
    assert (len(found), len(found.nodes)) == (16_384, 300)
    for shown, most in (str(found), 15_000), (found._repr_html_(), 400_000):
        assert "of 16,384; to_frame() has all" in shown
        assert "nodes that differ between rows" in shown
        assert len(shown) < most


_PROBE = """<script>
const cells = [...document.querySelectorAll("td")].filter(cell => cell.style.background);
const colours = cells.map(cell => getComputedStyle(cell).color);
document.title = [
  document.querySelectorAll("b").length,
  document.body.innerText.split("<" + "b>x</" + "b>").length > 20,
  document.documentElement.scrollWidth <= window.innerWidth,
  colours.length > 0 && colours.every(colour => colour == "rgb(0, 0, 0)"),
].join(" ");
</script>"""


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
def test_a_dark_page_of_results_in_a_browser(results):
    """No bold element, the name as text, nothing wider than the window, and legible levels."""
    wide = bpan.Dynamics({f"gene{i}": f"u{i % 3}" for i in range(300)}).attractors()
    body = "".join(result._repr_html_() for result in [*results, wide])
    page = Path("page.html").resolve()
    start = '<!DOCTYPE html><meta charset="utf-8"><body style="background:#111;color:#eee">'
    page.write_text(start + body + _PROBE, encoding="utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --window-size=900,900 --dump-dom"
    )
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    browser = [BROWSER, *flags.split(), f"--user-data-dir={page.parent / 'profile'}", page.as_uri()]
    dom = subprocess.run(browser, capture_output=True, text=True, timeout=120).stdout
    assert re.findall("<title>(.*)</title>", dom) == ["0 true true true"]
