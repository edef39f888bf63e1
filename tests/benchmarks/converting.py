"""Every published model through every format, and the time of saving SBML beside libsbml's.

Give ``check`` or ``time`` to run one part alone.
"""

import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import libsbml
from published_models import FOLDER
from round_trips import SUFFIXES, faults_of_round_trip

import bpan_colomoto as bpan


def check_round_trips(folder):
    """Print each fault and each refusal, and return the number of faults."""
    originals = [*FOLDER.glob("bnet/*"), *FOLDER.glob("originals/*"), *FOLDER.glob("*/*ginml")]
    outcomes = Counter()
    for original in sorted(originals):
        net = bpan.load(original)
        for suffix in SUFFIXES:
            try:
                faults = faults_of_round_trip(original, net, folder / f"m.{suffix}")
            except bpan.LimitError as error:
                print(f"{original.name} does not fit .{suffix}: {error}")
                outcomes["refused"] += 1
                continue
            if faults:
                print(f"{original.name} as .{suffix}: {', '.join(faults)}")
            outcomes["wrong" if faults else "the same"] += 1
    print(f"Round trips of {len(originals)} files: {dict(outcomes)}")
    return outcomes["wrong"]


def annotated_sbml(n_nodes):
    """A ring in which every species has a long name, notes and a link."""
    rules = {f"x{i}": f"x{(i + 1) % n_nodes} & !x{(i + 2) % n_nodes}" for i in range(n_nodes)}
    with tempfile.TemporaryDirectory() as folder:
        bpan.load(rules).save(Path(folder, "ring.sbml"))
        document = libsbml.readSBML(str(Path(folder, "ring.sbml")))
    document.getModel().unsetAnnotation()
    for i, species in enumerate(
        document.getModel().getPlugin("qual").getListOfQualitativeSpecies()
    ):
        species.setName(f"Gene {i}")
        species.setMetaId(f"meta{i}")
        species.setNotes(f'<p xmlns="http://www.w3.org/1999/xhtml">{"A note. " * 20}</p>')
        term = libsbml.CVTerm(libsbml.BIOLOGICAL_QUALIFIER)
        term.setBiologicalQualifierType(libsbml.BQB_IS)
        term.addResource(f"https://identifiers.org/hgnc:{i}")
        species.addCVTerm(term)
    return libsbml.writeSBMLToString(document)


def seconds_of(convert):
    started = time.process_time()
    convert()
    return time.process_time() - started


def time_conversions(folder):
    source = folder / "in.sbml"
    target = folder / "out.sbml"
    for n_nodes in 1_000, 10_000:
        source.write_text(annotated_sbml(n_nodes), encoding="utf-8")
        ours = seconds_of(lambda: bpan.load(source).save(target))
        theirs = seconds_of(lambda: libsbml.writeSBML(libsbml.readSBML(str(source)), str(target)))
        print(
            f"SBML to SBML, {n_nodes:,} annotated nodes: {ours:.2f} s, "
            f"{ours / theirs:.1f} times the time by libsbml"
        )


def main():
    parts = sys.argv[1:] or ["time", "check"]
    warnings.simplefilter("ignore", bpan.BpanWarning)
    with tempfile.TemporaryDirectory() as folder:
        if "time" in parts:
            time_conversions(Path(folder))
        if "check" in parts and check_round_trips(Path(folder)):
            sys.exit(1)


if __name__ == "__main__":
    main()
