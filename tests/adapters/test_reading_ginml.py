"""GINsim's graphs, what is stored beside them, and the archives that hold them."""

import json
import random
import zipfile
from pathlib import Path

import naive
import pytest
from ginml_files import GRAPH, ginml_of, graph, write_zginml, zipped

import bpan_colomoto as bpan
from bpan_colomoto.cli import main

BODY = """<node id="Cue" maxvalue="3" input="true"><value val="1"><exp str="junk ("/></value></node>
<node id="IL-2" maxvalue="2"><value val="1"><exp str="Cue:2"/><exp str=""/></value>
<value val="2"><exp str="Cue:3"/></value></node>
<node id="Out" maxvalue="1"><value val="1"><exp str="Cue &amp; !IL-2:2"/></value></node>
<edge id="Cue:IL-2" from="Cue" to="IL-2" effects="2:positive 3:positive"/>
<edge id="Cue:Out" from="Cue" to="Out" minvalue="2"/>
<edge id="IL-2:Out" from="IL-2" to="Out" minvalue="2"/>"""
NODES = ["Cue", "IL-2", "Out"]
TEXT = graph(NODES, BODY)
STATES = """<initialStates>
<initialState name=" rest " value="Out;0 IL-2;1;0"/><initialState name="rest" value="Out;1"/>
<initialState name="" value=""/><input name="rest" value="Cue;2"/><input name="high" value="Cue;3"/>
</initialStates>"""
MUTANTS = """<perturbationConfig><listOfPerturbations>
<mutant name="Out KO, Cue E2"><change target="Out" min="1" max="1"/>
 <change target="Cue" min="2" max="2"/><change target="Out" min="0" max="0"/>
 <annotation><link xlink:href="notes"/></annotation></mutant>
<mutant name="IL-2 [1,2]"><change target="IL-2" min="1" max="2"/>
 <change target="Out" min="-1" max="-1"/></mutant>
<mutant name="Out [IL-2@0]"><regulatorChange regulator="IL-2" target="Out" value="0"/></mutant>
<mutant name="none"/><mutant name="none"><change target="Out" min="0" max="0"/></mutant>
<mutant name="if"><change target="Out" min="0" max="0"/>
 <change target="Out" min="1" max="1" condition="Cue &amp; IL-2"/></mutant>
<mutant name="typo"><change target="Out" min="0" max="0" condition="Cue:3"/></mutant>
<mutant name="gone"><change target="Old" min="0" max="0"/></mutant>
</listOfPerturbations></perturbationConfig>"""
ENTRIES = {GRAPH: TEXT, "GINsim-data/initialState": STATES, "GINsim-data/mutant": MUTANTS}


def read(content, name="m.zginml"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return bpan.load(name)


@pytest.mark.parametrize("seed", range(30))
def test_a_random_model_reads_back_the_same(seed):
    twin = naive.random_model(seed, 3, multivalued=True, stepwise=True)
    twin.fixed = {}
    net = read(ginml_of(twin, random.Random(seed)), "m.ginml")
    step = bpan.Dynamics(bpan.load(net, stepwise=False)).step
    assert list(net.max_levels.items()) == list(twin.tops.items())
    twin.stepwise = False
    for state, image in twin.steps([twin.nodes]).items():
        assert step(twin.named(state)) == twin.named(image)


def test_a_name_means_an_interaction_onto_its_target():
    rules = {"Cue": {k: f"Cue:{k}" for k in (1, 2, 3)}, "IL-2": {1: "Cue:2", 2: "Cue:3"}}
    assert naive.same_dynamics(read(TEXT), bpan.load(rules | {"Out": "Cue:2 & !IL-2:2"}))


def test_stored_states():
    net = read(zipped(ENTRIES))
    rest = {"Cue": (2,), "IL-2": (0, 1), "Out": (0,)}
    assert net.initial_states == {"rest": rest, "": {}, "high": {"Cue": (3,)}}
    stale = ENTRIES | {"GINsim-data/initialState": STATES.replace("Out;0", "Out;0;5 Old;1")}
    with pytest.warns(bpan.BpanWarning, match="Out=5 and Old=1"):
        assert read(zipped(stale)) == net


def test_stored_mutants():
    net = read(zipped(ENTRIES))
    assert net.perturbations[2:] == ("Out [IL-2@0]", "none", "if", "typo", "gone")
    assert net.fix("Out KO, Cue E2").fixed == {"Out": 0, "Cue": 2}
    assert net.fix("IL-2 [1,2]") == net.fix({"IL-2": (1, 2)})
    assert net.fix("Out [IL-2@0]").rules == net.rules | {"Out": "Cue:2"}
    assert net.fix("none") == net
    faults = {
        "typo": 'condition on Out: "Cue:3" is not one of its interactions',
        "gone": '"Old", which is not a node',
    }
    for name, words in faults.items():
        with pytest.raises(bpan.ModelError, match=f'"{name}" cannot be applied: .*{words}'):
            net.fix(name)


def test_a_condition_names_interactions_and_frees_a_fixed_node():
    net = read(zipped(ENTRIES))
    for mutant in net.fix("if"), net.fix({"Out": 1}).fix("if"):
        assert mutant.fixed == {}
        assert mutant.rules == net.rules | {"Out": "Cue:2 & IL-2:2"}


def test_every_question_takes_a_conditional_mutant():
    net = read(zipped(ENTRIES))
    start = {"Cue": 3, ...: 0}
    screened = bpan.screen(net, start, ["Out"], mutants=["if"]).to_frame()
    assert dict(zip(screened["mutant"], screened["Out"])) == {"wild type": 0, "if": 1}
    assert bpan.fates(net.fix("if"), start, ["Out"]).to_frame()["Out"].tolist() == [1]
    assert bpan.fit(net, [bpan.Fate({"Out": 1}, start, mutant="if")]).verdict == "fits"
    assert bpan.fit(net, [bpan.Fate({"Out": 0}, start, mutant="if")]).verdict == "impossible"


@pytest.mark.parametrize(
    ("flags", "rows"),
    [
        (["--fix", "Out KO, Cue E2"], [[2, 1, 0]]),
        (["--fix", "Out [IL-2@0]", "--fix", "Cue=3"], [[3, 2, 1]]),
        (["--fix", "IL-2=1:2,Cue=0"], [[0, 1, 0]]),
        (["--fix", "if", "--fix", "Cue=3"], [[3, 2, 1]]),
        (["--from", "rest"], [[2, 1, 1]]),
        (["--from", "high", "--fix", "none"], [[3, 2, 0]]),
    ],
)
def test_the_command_line_takes_stored_names(flags, rows, capsys):
    read(zipped(ENTRIES))
    assert main(["attractors", "m.zginml", "--format", "json", *flags]) == 0
    found = json.loads(capsys.readouterr().out)["attractors"]
    assert [[row[node] for node in NODES] for row in found] == rows


@pytest.mark.parametrize(
    "method", [zipfile.ZIP_STORED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA], ids=str
)
def test_an_archive_zipped_again_reads_the_same(method):
    net = read(zipped(ENTRIES))
    forms = [
        {"GINsim-data/": "", **dict(reversed(ENTRIES.items()))},
        {f"model/{name}": text for name, text in ENTRIES.items()},
        {name.replace("/", "\\").upper(): text.encode("utf-16") for name, text in ENTRIES.items()},
        ENTRIES | {"__MACOSX/GINsim-data/._regulatoryGraph.ginml": "\0\5"},
        {"ginml": TEXT, "initialState": STATES, "mutant": MUTANTS},
    ]
    for entries in forms:
        assert read(zipped(entries, method), "M.ZGINML") == net
    assert read(zipped({"own name.ginml": TEXT}, method), "m.zip").rules == net.rules


def with_field(data, offset, value):
    """Change a field of the first entry in the archive's own list."""
    at = data.index(b"PK\1\2") + offset
    return data[:at] + value + data[at + len(value) :]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped(ENTRIES)[:300], "cut short"),
        (with_field(zipped(ENTRIES), 8, b"\1"), "encrypted"),
        (with_field(zipped(ENTRIES), 10, b"\x09"), "unusual method"),
        (with_field(zipped(ENTRIES), 16, b"\0\0"), "damaged"),
        (with_field(zipped(ENTRIES), 24, b"\0\0\0\x7f"), "more than 64 MB"),
        (with_field(zipped(ENTRIES, zipfile.ZIP_BZIP2), 24, b"\1\0"), "damaged"),
        (zipped({"notes.txt": "", "inner.zginml": ""}), "no regulatory graph.*inner.zginml"),
        (zipped({}), "no regulatory graph"),
        (zipped({f"a/{GRAPH}": TEXT, f"b/{GRAPH}": TEXT}), "several models"),
        (zipped(ENTRIES | {"GINsim-data/mutant": MUTANTS[:-9]}), r"mutant\), line 13: .*broken"),
        (b"Not Found", "neither a zip archive nor XML"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_archive(data, words):
    with pytest.raises(bpan.ModelError, match=rf"m\.zginml.*{words}"):
        read(data)
    assert [path.name for path in Path().iterdir()] == ["m.zginml"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"regulatory"', '"dynamical"', 'line 3: .*"dynamical" graph'),
        ('input="true"', 'input="yes"', 'line 4: input is "yes"'),
        ('id="Out"', 'id="Cue"', "line 7: .*already used on line 4"),
        ('to="Out"', 'to="out"', 'line 9: .*Did you mean "Out"'),
        ('val="2"', 'val="3"', "line 6: .*its maxvalue is 2"),
        ('maxvalue="2"', 'maxvalue="two"', 'line 5: maxvalue is "two"'),
        ('maxvalue="2"', 'maxvalue="999"', "line 5: .*limit is 255"),
        ('"Cue:2"', '"Cue:1"', 'line 5, in a rule of IL-2: "Cue:1" is not one of its'),
        ('"Cue:2"', '"Out"', 'line 5, in a rule of IL-2: "Out" is not one of its'),
        ('"Cue:2"', '"Cue:2 |"', "line 5, in a rule of IL-2: the rule ends"),
        ('"Cue:2"', '"Cue&two;"', "line 5: .*undefined entity"),
        ("<value", '<parameter val="1" idActiveInteractions="e"/><value', 'line 5: "e" is not'),
        ("<value", '<parameter val="1"/><parameter val="0"/><value', "line 5: .*another level"),
        ('.dtd">', '.dtd" [<!ENTITY two ":2">]>', "line 2: .*entities"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(old, new, words):
    with pytest.raises(bpan.ModelError, match=rf"m\.ginml, {words}"):
        read(TEXT.replace(old, new), "m.ginml")


def test_an_input_may_be_marked_with_1():
    assert read(TEXT.replace('input="true"', 'input="1"'), "m.ginml") == read(TEXT, "m.ginml")
    assert read(TEXT.replace('id="Out"', 'id="Out" input="0"'), "m.ginml").inputs == ("Cue",)


def with_parameter(ids, edge):
    body = f"""<node id="A" maxvalue="3" input="true"/><node id="C" maxvalue="1" input="true"/>
    <node id="B" maxvalue="1"><parameter val="1" idActiveInteractions="{ids}"/></node>
    <edge id="C:B" from="C" to="B"/><edge id="A:B" from="A" to="B" {edge}/>"""
    return read(graph("ABC", body), "m.ginml")


@pytest.mark.parametrize("key", ["A:B#0", "A:B#7", "A:B:1", "A:B:3"])
def test_an_id_finds_an_edge_of_one_threshold_whatever_its_last_part(key):
    assert with_parameter(f"{key} C:B#0", 'minvalue="2"').rules["B"] == "A:2 & C"


def test_an_id_with_a_threshold_that_the_effects_lack_is_dropped():
    effects = 'effects="1:positive 3:positive"'
    with pytest.warns(bpan.BpanWarning, match='line 5: "A:B:2" .* read without it'):
        assert with_parameter("A:B:2 C:B", effects) == with_parameter("C:B", effects)


@pytest.mark.parametrize("order", ["Out Cue", "Out IL-2 Cue Old", "Out Old Cue"])
def test_an_order_of_other_nodes_gives_way_to_that_of_the_elements(order):
    assert read(graph(order.split(), BODY), "m.ginml") == read(TEXT, "m.ginml")


def test_the_mutants_may_be_in_an_entry_called_perturbation():
    net = read(zipped(ENTRIES))
    renamed = {name.replace("mutant", "perturbation"): text for name, text in ENTRIES.items()}
    assert net.perturbations
    assert read(zipped(renamed)) == net
    assert read(zipped(ENTRIES | {"GINsim-data/perturbation": "<mutantList/>"})) == net


def test_the_doctype_is_not_fetched():
    dtd = Path("own.dtd").resolve()
    dtd.write_text('<!ATTLIST node input CDATA "true">')
    write_zginml("m.zginml", graph(NODES, BODY, f'SYSTEM "{dtd.as_uri()}"'))
    assert bpan.load("m.zginml").inputs == ("Cue",)


@pytest.mark.filterwarnings("ignore::bpan_colomoto.BpanWarning")
def test_any_damage_gives_a_model_or_a_model_error():
    rng = random.Random(0)
    outcomes = set()

    def damaged(data, choices):
        data = bytearray(data)
        for _ in range(rng.randint(1, 2)):
            data[rng.randrange(len(data))] = rng.choice(choices)
        return data

    wholes = [zipped(ENTRIES, method) for method in (0, 8, 12, 14)]
    for _ in range(300):
        name = rng.choice(list(ENTRIES))
        entry = damaged(ENTRIES[name].encode(), b'09a;: "<')
        for data in zipped(ENTRIES | {name: entry}), damaged(rng.choice(wholes), range(256)):
            try:
                net = read(data)
                outcomes.update(bool(net.fix(name).nodes) for name in net.perturbations[:3])
            except bpan.ModelError:
                outcomes.add(False)
    assert outcomes == {True, False}
