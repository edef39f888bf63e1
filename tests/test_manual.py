"""What the manual shows, beyond the Python examples that run as doctests."""

import doctest
import re
import shlex
import tomllib
from pathlib import Path

import bpan_colomoto as bpan
from bpan_colomoto.cli import main

ROOT = Path(__file__).parents[1]


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_commands_print_what_the_page_shows(capsys):
    page = "docs/command-line.md"
    examples = re.findall(r"(?ms)^\$ bpan ([^\n]*)\n(.*?)(?=^\$ |^```)", text_of(page))
    assert examples
    for command, shown in examples:
        assert main(shlex.split(command)) == 0
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


def test_the_reference_has_every_public_name():
    assert set(
        re.findall(r"(?m):: bpan_colomoto[\w.]*\.(\w+)(?:\(\))?$", text_of("docs/api.md"))
    ) == set(bpan.__all__)


def test_the_recipe_has_the_bounds_of_the_package():
    recipe = text_of("docs/colomoto/meta.yaml").replace("-base", "").replace("_aeon", "-aeon")
    wanted = tomllib.loads(text_of("pyproject.toml"))["project"]["dependencies"]
    assert set(wanted) <= {"".join(pair) for pair in re.findall(r"- (\S+) (>=\S+)", recipe)}


def test_the_manual_stays_short():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("docs/guides/*.md")]
    assert sum(len(text_of(page).split()) for page in pages) < 25_000
    assert len([*ROOT.glob("examples/*.ipynb")]) <= 8
