"""What a landscape says: it judges by phenotype."""

import bpan_colomoto as bpan

FAURE = "pyboolnet:faure_cellcycle"


def words(result):
    return " ".join(str(result).split())


def test_slowing_an_input_changes_lengths_and_no_behaviour():
    land = bpan.sweep(FAURE, bpan.Speeds(["CycD"], default=(1, 7)))
    assert land.to_frame()["new_fixed_points"].max() == 7
    assert str(land).startswith("Of 8 schedules, all have the same 2 phenotypes: timing changes")
    assert "50.0% of the schedules create one, and 0% one whose phenotype is new" in words(land)
    legend = land.plot().figure.axes[1].get_legend()
    assert [text.get_text() for text in legend.get_texts()][-1] == "under every\nschedule"


def test_the_headline_counts_what_is_gained_and_what_is_lost():
    """The synchronous oscillation of a switch is lost when the two nodes take turns."""
    headline = str(bpan.sweep({"a": "b", "b": "a"})).partition("\n")[0]
    assert headline == (
        "Of 3 schedules, none gives a phenotype that synchronous updates lack. One that they have "
        "is lost under 66.7%. All share 2 phenotypes, and 1 depends on timing."
    )


def test_a_phenotype_of_every_schedule_is_new_if_synchronous_updates_lack_it():
    net = bpan.load(FAURE)
    land = bpan.sweep(net, bpan.Speeds(["Cdc20"], default=2), readouts=["CycB", "Rb"])
    assert "100% give a phenotype of CycB and Rb that synchronous updates lack" in words(land)


def test_free_inputs_and_missing_readouts_get_advice():
    net = bpan.load("pyboolnet:grieco_mapk")
    space = bpan.Speeds(["ERK"], default=2)
    text = words(bpan.sweep(net, space))
    assert "net.fix({'DNA_damage': 0, 'EGFR_stimulus': 0," in text
    assert "readouts=['Apoptosis', 'Growth_Arrest', 'Proliferation']" in text
    text = words(bpan.sweep(net.fix(dict.fromkeys(net.inputs, 0)), space, readouts="Apoptosis"))
    assert "net.fix" not in text
    assert "readouts=" not in text
