"""Input past a limit is refused within a cap on memory and on processor time."""

import sys
import zipfile
from pathlib import Path

import pytest
from ginml_files import GRAPH, graph, zipped
from processes import python

from bpan_colomoto.adapters._text import MAX_BYTES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
SBML = (Path(__file__).parent / "cases" / "three-levels.sbml").read_text()
CONDITION = '<apply><neq/><ci> M </ci><cn type="integer">1</cn></apply>'
FILES = {
    "large.bnet": (lambda: "# padding\n" * 7_000_000, "larger than 64 MB"),
    "nodes.bnet": (lambda: "".join(f"x{i}, 1\n" for i in range(100_001)), "line 100001: "),
    "inputs.bnet": (lambda: "a, " + "|".join(f"x{i}" for i in range(10**6)), "100,000 nodes"),
    "deep.bnet": (lambda: "a, " + "(" * 10**6 + "a" + ")" * 10**6, "deeper than 500,000"),
    "deep.sbml": (
        lambda: SBML.replace(CONDITION, "<apply><not/>" * 10**6 + CONDITION + "</apply>" * 10**6),
        "line 34: elements nest deeper than 1,000",
    ),
    "levels.sbml": (lambda: SBML.replace('maxLevel="2"', 'maxLevel="999999999"'), "limit is 255"),
}


def refusal(call):
    """The message, with 1 GB more than the imports take and 30 s of processor time."""
    return python(f"""
        import resource, psutil, libsbml, colomoto.minibn
        bpan.Dynamics
        most = psutil.Process().memory_info().vms + 2**30
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
        try:
            {call}
        except bpan.LimitError as error:
            print(error)
    """)


@pytest.mark.parametrize("name", FILES)
def test_a_file_past_a_limit(name):
    make, words = FILES[name]
    Path(name).write_text(make())
    message = refusal(f"bpan.load({name!r})")
    assert message.startswith(name)
    assert words in message


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
def test_an_archive_that_unpacks_past_the_limit(method):
    """Each entry is within the limit, and together they are past it."""
    text = graph("a", '<node id="a"/>')
    padding = " " * (MAX_BYTES - len(text) + 1)
    Path("m.zginml").write_bytes(zipped({GRAPH: text, "GINsim-data/mutant": padding}, method))
    assert "m.zginml (GINsim-data/mutant) unpacks to more than 64 MB" in refusal(
        "bpan.load('m.zginml')"
    )


def test_a_state_space_past_the_free_memory():
    ring = {f"x{i}": f"x{(i + 1) % 30}" for i in range(30)}
    message = refusal(f"bpan.Dynamics({ring}, engine='exhaustive').attractors()")
    assert "would need 8.0 GB" in message
    assert "sat" in message
