"""Names, notes, links and positions survive a conversion to SBML, and stay text."""

import pickle
import warnings
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

import libsbml
import pytest
from ginml_files import graph, write_zginml
from round_trips import consistency_errors

import bpan_colomoto as bpan

CASE = (Path(__file__).parents[1] / "cases" / "formats" / "annotated.sbml").read_text()
NOTE = '<p xmlns="http://www.w3.org/1999/xhtml">Why p53 is in the model.</p>'
RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
LINK = "https://identifiers.org/uniprot:P04637"
AWKWARD = "a < b & c &lt; &amp; &#1; ]]> </p></notes><script>β</script> \"'\\1\nsecond line"


def loaded(text, **options):
    Path("in.sbml").write_text(text, encoding="utf-8")
    return bpan.load("in.sbml", **options)


def saved(net):
    """Save a model, check the file with libsbml, and return libsbml's document."""
    net.save("out.sbml")
    assert consistency_errors("out.sbml") == []
    return libsbml.readSBML("out.sbml")


def species_of(document, key):
    return document.getModel().getPlugin("qual").getQualitativeSpecies(key)


def links_of(element):
    terms = map(element.getCVTerm, range(element.getNumCVTerms()))
    return [term.getResourceURI(i) for term in terms for i in range(term.getNumResources())]


def boxes_of(document):
    layout = document.getModel().getPlugin("layout").getLayout(0)
    boxes = {}
    for glyph in layout.getListOfAdditionalGraphicalObjects():
        box = glyph.getBoundingBox()
        boxes[glyph.getReferenceId()] = (box.getX(), box.getY(), box.getWidth(), box.getHeight())
    return boxes


def saved_notes():
    """The text of all notes in the saved file, by a parser other than libsbml."""
    elements = ElementTree.parse("out.sbml").findall(".//{*}notes")
    return ["".join(element.itertext()).strip() for element in elements]


@pytest.mark.parametrize("levels", [{}, {"p53": 0}, {"p53": (0, 1), "Mdm2": 1}])
def test_a_species_keeps_its_name_notes_and_links(levels):
    net = loaded(CASE).fix(levels)
    for _ in range(2):
        document = saved(net)
        p53 = species_of(document, "p53")
        assert p53.getName() == "tumour protein 53"
        assert links_of(p53) == [LINK]
        assert saved_notes() == ["Why p53 is in the model."]
        again = pickle.loads(pickle.dumps(bpan.load("out.sbml")))
        assert (again.rules, again.fixed) == (net.rules, net.fixed)
        net = again


def test_saving_again_gives_the_same_file():
    loaded(CASE).fix({"p53": 1}).save("first.sbml")
    bpan.load("first.sbml").save("second.sbml")
    assert Path("first.sbml").read_text() == Path("second.sbml").read_text()


def test_the_model_its_transitions_and_their_inputs_keep_their_notes():
    def note(text):
        return f"<notes>{NOTE.replace('Why p53 is in the model.', text)}</notes>"

    text = CASE.replace(
        '<model id="m">', f'<model name="R&amp;D" sboTerm="SBO:0000234">{note("m")}'
    )
    text = text.replace('qual:id="tr_p53">', f'qual:id="tr_p53">{note("rule")}')
    text = text.replace('"negative"/>', f'"negative">{note("the edge")}</qual:input>')
    document = saved(loaded(text))
    assert document.getModel().getName() == "R&D"
    assert document.getModel().getSBOTerm() == 234
    assert saved_notes() == ["m", "Why p53 is in the model.", "rule", "the edge"]
    # A fixed node has no regulation to carry that note.
    saved(loaded(text).fix({"p53": 0}))
    saved(bpan.load("out.sbml"))
    assert "the edge" not in saved_notes()
    assert "the edge" in Path("out.sbml").read_text()


@pytest.mark.parametrize(
    "note",
    [NOTE.replace("Why p53 is in the model.", escape(AWKWARD)), escape(AWKWARD)],
    ids=["XHTML", "bare text, which SBML does not allow"],
)
def test_notes_and_names_stay_text(note):
    name = AWKWARD.replace("\n", " ")
    text = CASE.replace(NOTE, note).replace('"tumour protein 53"', quoteattr(name))
    net = loaded(text.replace('id="m"', 'name="&lt;script&gt;"'))
    for _ in range(2):
        document = saved(net)
        assert saved_notes() == [AWKWARD]
        assert species_of(document, "p53").getName() == name
        assert "<script" not in net._repr_html_()
        net = bpan.load("out.sbml")


@pytest.mark.parametrize(
    "changes",
    [
        {RDF: "", "<sbml ": f"<sbml {RDF} "},
        {"m_p53": "1 is no metaid"},
        {'metaid="m_p53"': ""},
        {"<annotation>": "<annotation>text<bare/>"},
        {"<annotation>": '<annotation><x:a xmlns:x="urn:x"/><x:b xmlns:x="urn:x"/>'},
        {'<model id="m">': f'<model metaid="m_p53"><annotation><rdf:RDF {RDF}/></annotation>'},
    ],
    ids=["root", "bad metaid", "no metaid", "no namespace", "one namespace twice", "metaid twice"],
)
def test_an_untidy_annotation_is_saved_as_a_valid_one(changes):
    text = CASE
    for old, new in changes.items():
        text = text.replace(old, new)
    saved(loaded(text))
    assert LINK in Path("out.sbml").read_text()


@pytest.mark.filterwarnings("ignore:An SBML id cannot hold")
@pytest.mark.parametrize("names", ["auto", "id", "name"])
def test_nodes_keep_their_names_beside_long_names(names):
    net = loaded(
        CASE.replace("Mdm2", "S_2").replace('id="S_2"', 'id="S_2" qual:name="Mdm-2"'), names=names
    )
    saved(net)
    assert bpan.load("out.sbml") == net


GINML = graph(
    ["A", "B-1", "C"],
    f"""<nodestyle width="50" height="20"/><nodestyle name="wide" width="80"/>
<node id="A" name="Gene A" input="true"><annotation><comment>{escape(AWKWARD)}</comment>
 <linklist><link xlink:href="pubmed:1"/><link xlink:href=""/><link xlink:href="http://x/?a&amp;b"/>
 </linklist></annotation><nodevisualsetting x="10" y="20" style="wide"/></node>
<node id="B-1" name="Gene A"><value val="1"><exp str="A"/></value>
 <nodevisualsetting><rect x="1" y="2" width="3" height="4"/></nodevisualsetting></node>
<node id="C"><nodevisualsetting x="left" y="0"/></node>
<edge id="e" from="A" to="B-1"><annotation><comment>edge</comment></annotation></edge>
<annotation><comment>graph</comment></annotation>""",
)
MUTANTS = """<mutantList><mutant name="KO"><change target="A" min="0" max="0"/>
<annotation><comment>is viable</comment></annotation></mutant></mutantList>"""


@pytest.mark.filterwarnings("ignore:An SBML id cannot hold")
def test_ginsim_to_sbml_keeps_captions_comments_links_and_positions():
    write_zginml("m.zginml", GINML, mutant=MUTANTS)
    net = bpan.load("m.zginml")
    for _ in range(2):
        document = saved(net)
        assert species_of(document, "A").getName() == "Gene A"
        assert links_of(species_of(document, "A")) == ["pubmed:1", "http://x/?a&b"]
        assert saved_notes() == ["graph", AWKWARD, "edge"]
        assert boxes_of(document) == {"A": (10, 20, 80, 20), "B_1": (1, 2, 3, 4)}
        assert "is viable" in Path("out.sbml").read_text(encoding="utf-8")
        net = bpan.load("out.sbml")
        assert net.nodes == ("A", "B-1", "C")


@pytest.mark.parametrize("suffix", ["bnet", "bnd", "aeon", "mnet"])
def test_another_format_says_once_what_it_drops(suffix):
    with warnings.catch_warnings(record=True, action="always") as caught:
        loaded(CASE).save(f"m.{suffix}")
    (warning,) = caught
    assert "long names, notes and links" in str(warning.message)


def test_a_result_keeps_the_annotations_of_its_own_model():
    annotated = loaded(CASE)
    bare = bpan.load(annotated.rules)
    assert bare == annotated
    for net in bare, annotated, bare:
        dynamics = bpan.Dynamics(net)
        for result in dynamics.network, dynamics.to_network():
            result.save("out.sbml")
            assert (LINK in Path("out.sbml").read_text()) == (net is annotated)


def test_a_casq_model_keeps_its_inputs_when_saved_with_its_notes():
    net = bpan.load(Path(__file__).parents[1] / "cases" / "formats" / "casq-fixed.sbml")
    saved(net)
    assert saved_notes() == ["Created with CaSQ 1.4.4"]
    assert bpan.load("out.sbml").rules == {"Lig": "Lig", "Kin": "0", "Growth": "Lig & Kin"}
