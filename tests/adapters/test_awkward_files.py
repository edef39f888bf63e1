"""Each small file of cases/ gives its right answer, however it is saved again."""

import json
import random
import re
import warnings
from pathlib import Path

import biodivine_aeon
import pytest

import bpan_colomoto as bpan

FOLDER = Path(__file__).parents[1] / "cases"
CASES = [
    case | {"path": folder / case["file"]}
    for folder in (FOLDER, FOLDER / "formats")
    for case in json.loads((folder / "cases.json").read_text())
]
WARNINGS = {
    "boolnet-repeated-operand.bnet": "counts a repeated operand once",
    "boolnet-sumlt-zero.bnet": "holds when no operand does",
    "ginsim-overlap.ginml": "two levels of M .* target is then 0",
    "empty-math.sbml": "Lig is read as an input",
}
#: The files that may be refused, with the format that the error must name.
REFUSALS = {"cellnopt-reactions.txt": "reaction of CellNOpt"}
ONE_OF_EACH_FORMAT = [
    "biolqm-functions.txt",
    "booleannet-plus-names.txt",
    "boolsim.net",
    "cellcollective-expressions.txt",
    "ginsim-old-parameters.ginml",
    "maboss-logic.bnd",
    "minibn-levels.txt",
    "formats/casq-spaces.bnet",
    "formats/cellnopt-gates.sif",
    "formats/tables.cnet",
    "formats/transitions.csv",
]
if hasattr(biodivine_aeon.BooleanNetwork, "from_bma_json"):
    ONE_OF_EACH_FORMAT.append("formats/bma.json")
else:
    REFUSALS["bma.json"] = "AEON is too old"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_answer(case):
    name = case["file"]
    if name in REFUSALS:
        with pytest.raises(bpan.ModelError, match=f"{name}.*{REFUSALS[name]}"):
            bpan.load(case["path"])
        return
    if "error" in case:
        with pytest.raises(bpan.ModelError) as error:
            bpan.load(case["path"])
        assert all(word in str(error.value) for word in [name, *case["error"]])
        return
    with pytest.warns(match=WARNINGS[name]) if name in WARNINGS else warnings.catch_warnings():
        net = bpan.load(case["path"], **case.get("load", {}))
    if "saved_keeps" in case:
        net.save("saved.sbml")
        saved = Path("saved.sbml").read_text(encoding="utf-8")
        assert [text for text in case["saved_keeps"] if text not in saved] == []
    if "rules" in case:
        assert set(net.nodes) == set(case["rules"])
        assert net.rules == bpan.load({node: case["rules"][node] for node in net.nodes}).rules
    else:
        step = bpan.Dynamics(net).step
        n = len(net.nodes)
        assert case["table"]["columns"] == [*net.nodes, *(f"target {node}" for node in net.nodes)]
        for row in case["table"]["rows"]:
            assert [*step(dict(zip(net.nodes, row))).values()] == row[n:]


@pytest.mark.parametrize("name", ONE_OF_EACH_FORMAT)
def test_a_file_saved_again_reads_the_same(name):
    net = bpan.load(FOLDER / name)
    text = (FOLDER / name).read_text()
    copy = Path(Path(name).name.upper())
    for encoding in "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252":
        for line_end in "\n", "\r\n", "\r":
            copy.write_text(text.strip(), encoding=encoding, newline=line_end)
            assert bpan.load(copy) == net


@pytest.mark.parametrize("name", ONE_OF_EACH_FORMAT)
def test_a_format_is_known_by_its_content(name):
    Path("download").write_bytes((FOLDER / name).read_bytes())
    assert bpan.load("download") == bpan.load(FOLDER / name)


@pytest.mark.parametrize("name", ["tables.cnet", "cellnopt-gates.sif", "transitions.csv"])
def test_a_table_is_known_under_another_formats_extension(name):
    original = FOLDER / "formats" / name
    for extension in "bnet", "net", "xml", "aeon", "bnd":
        Path(f"m.{extension}").write_bytes(original.read_bytes())
        assert bpan.load(f"m.{extension}") == bpan.load(original)


@pytest.mark.filterwarnings("ignore::bpan_colomoto.BpanWarning")
@pytest.mark.parametrize("name", [*ONE_OF_EACH_FORMAT, "ginsim-overlap.ginml"])
def test_any_damage_gives_a_model_or_a_model_error(name):
    rng = random.Random(0)
    parts = re.findall(r"\w+|\s+|.", (FOLDER / name).read_text())
    name = Path(name).name
    outcomes = set()
    for _ in range(150):
        damaged = list(parts)
        for _ in range(rng.randint(1, 2)):
            damaged[rng.randrange(len(parts))] = rng.choice(["", "0", "999", *rng.sample(parts, 3)])
        Path(name).write_text("".join(damaged))
        try:
            outcomes.add(bool(bpan.load(name).rules))
        except bpan.ModelError as error:
            assert name in str(error)
            outcomes.add(False)
    assert outcomes == {True, False}
