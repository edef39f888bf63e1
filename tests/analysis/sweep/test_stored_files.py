"""Landscapes and checkpoints. The files under stored/ were saved by releases: never edit them."""

import json
import shutil
from pathlib import Path

import pytest

import bpan_colomoto as bpan

STORED = Path(__file__).parents[2] / "stored"
RULES = {"M": {1: "a", 2: "a & b"}, "a": "!M:2", "b": "c", "c": "!b | d", "d": "!a"}
KINDS = pytest.mark.parametrize(
    ("prefix", "options"), [("", {}), ("sampled_", {"sample": 500, "seed": 7})]
)
VERSIONS = pytest.mark.parametrize(
    "version", sorted(path.name for path in STORED.glob("version_*"))
)


@VERSIONS
@KINDS
def test_a_stored_landscape_opens_whole(version, prefix, options):
    stored = bpan.Landscape.load(STORED / version / f"{prefix}landscape.json")
    assert stored == bpan.sweep(RULES, **options)


@VERSIONS
@KINDS
def test_a_stored_checkpoint_resumes_to_the_same_landscape(version, prefix, options):
    path = Path(shutil.copy(STORED / version / f"{prefix}checkpoint.json", "."))
    assert 0 < json.loads(path.read_text())["done"] < options.get("sample", 120)
    assert bpan.sweep(RULES, checkpoint=path, **options) == bpan.sweep(RULES, **options)


@pytest.mark.parametrize(
    "bounds", [{"family": "block-sequential"}, {"shapes": [(2,), (3,)], "max_period": 2}]
)
def test_a_landscape_round_trips(bounds):
    net = bpan.load({"<b>x</b>": '!"a,b"', "a,b": "β", "β": '"<b>x</b>"'})
    land = bpan.sweep(net, bpan.ScheduleSpace(net, **bounds))
    land.save("land.json")
    assert json.loads(Path("land.json").read_bytes())["version"] == 2
    again = bpan.Landscape.load("land.json")
    assert again == land
    assert again.phenotypes().equals(land.phenotypes())


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:100], "not valid JSON"),
        (lambda text: text.replace('"version": 1', '"version": 99'), "version 99.*Upgrade"),
        (lambda text: text.replace('"version": 1', '"version": "1"'), "damaged.*version"),
        (lambda text: text.replace("bpan-landscape", "other"), "not a landscape"),
        (lambda text: text.replace('"spectra"', '"spectres"'), "lacks 'spectra'"),
        (lambda text: text.replace('"classes": ', '"classes": 1', 1), "damaged"),
    ],
)
def test_a_damaged_landscape_is_refused(damage, words):
    Path("land.json").write_text(damage((STORED / "version_1" / "landscape.json").read_text()))
    with pytest.raises(bpan.ModelError, match=rf"land\.json.*{words}"):
        bpan.Landscape.load("land.json")


def test_a_checkpoint_of_other_work_is_refused_and_left_whole():
    path = Path(shutil.copy(STORED / "version_1" / "checkpoint.json", "."))
    before = path.read_bytes()
    net = bpan.load(RULES)
    others = [
        (RULES | {"d": "a"}, {}, "another model"),
        (net.fix({"d": 0}), {}, "another model"),
        (bpan.load(net, stepwise=False), {}, "another model"),
        (net, {"space": bpan.ScheduleSpace(net, up_to="limit", max_slowed=3)}, "another space"),
        (net, {"sample": 120}, "another space or sample"),
    ]
    for model, options, words in others:
        with pytest.raises(bpan.BpanError, match=words):
            bpan.sweep(model, checkpoint=path, **options)
    assert path.read_bytes() == before
    assert bpan.sweep(RULES | {"c": "!b | b & d"}, checkpoint=path) == bpan.sweep(net)


SPEEDS = bpan.Speeds(list(RULES), {"a": (1, 2), "M": (2, 4)})


@KINDS
def test_stored_speeds_and_readouts_open_and_resume(prefix, options):
    land = bpan.sweep(RULES, SPEEDS, readouts=["d", "M"], **options)
    stored = bpan.Landscape.load(STORED / "version_2" / f"{prefix}speeds_landscape.json")
    assert (stored, stored.space, stored.readouts) == (land, SPEEDS, ("d", "M"))
    path = Path(shutil.copy(STORED / "version_2" / f"{prefix}speeds_checkpoint.json", "."))
    assert 0 < sum(row["classes"] for row in json.loads(path.read_text())["spectra"]) < 500
    resumed = bpan.sweep(RULES, SPEEDS, checkpoint=path, readouts=["d", "M"], **options)
    assert resumed == land
    assert str(resumed) == str(stored) == str(land)


@pytest.mark.parametrize(
    ("name", "space", "readouts"),
    [
        ("version_1/checkpoint.json", None, ["d"]),
        ("version_2/speeds_checkpoint.json", SPEEDS, None),
        ("version_2/speeds_checkpoint.json", SPEEDS, ["d"]),
    ],
)
def test_resuming_with_other_readouts_is_refused(name, space, readouts):
    path = Path(shutil.copy(STORED / name, "."))
    with pytest.raises(bpan.ArgumentError, match="other read-outs"):
        bpan.sweep(RULES, space, checkpoint=path, readouts=readouts)
    assert path.read_bytes() == (STORED / name).read_bytes()


def test_version_1_claims_nothing_about_what_it_did_not_count():
    path = Path(shutil.copy(STORED / "version_1" / "checkpoint.json", "."))
    claim = "have a new phenotype"
    assert claim in str(bpan.sweep(RULES))
    assert claim not in str(bpan.sweep(RULES, checkpoint=path))
    assert claim not in str(bpan.Landscape.load(STORED / "version_1" / "landscape.json"))


@pytest.mark.parametrize("path", [".", "missing/work.json"])
def test_a_checkpoint_that_cannot_be_written_is_refused_first(path):
    with pytest.raises(bpan.ArgumentError, match="cannot be written"):
        bpan.sweep("pyboolnet:grieco_mapk", checkpoint=path)
