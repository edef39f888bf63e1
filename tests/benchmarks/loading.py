"""Loading up to ten times the largest published files, beside a peer that only parses them.

The formats with no published files are measured on a ring, beside minibn on the ring's .bnet.
Give extensions, such as ``zginml bnd``, to measure those formats alone.
"""

import json
import re
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from xml.dom import minidom

import libsbml
from colomoto import minibn
from ginml_files import GRAPH, zipped
from maboss.gsparser import bnd_grammar
from published_models import FOLDER, quietly

from .measuring import in_new_process, peak_bytes


def bnet_times(copies):
    """Model 248, which is the largest file and the deepest, many times over."""
    header, _, rules = (FOLDER / "bnet" / "248.bnet").read_text().partition("\n")
    return "\n".join([header, *(rules.replace("v_", f"v{i}_") for i in range(copies))])


def sbml_times(copies):
    """The largest SBML file, with its species and its transitions many times over."""
    path = max((FOLDER / "originals").glob("*.sbml"), key=lambda p: p.stat().st_size)
    names = r'((?:id|qualitativeSpecies)="|<ci>\s*)'

    def repeated(match):
        return match[1] + "".join(re.sub(names, rf"\1c{i}", match[3]) for i in range(copies))

    lists = r"(?s)(<qual:listOf(QualitativeSpecies|Transitions)[^>]*>)(.*?)(?=</qual:listOf\2)"
    return re.sub(lists, repeated, path.read_text())


def zginml_times(copies):
    """The largest graph, with its nodes, edges, states and mutants many times over."""
    archives = map(zipfile.ZipFile, (FOLDER / "ginsim").glob("*.zginml"))
    archive = max(archives, key=lambda archive: archive.getinfo(GRAPH).file_size)
    nodes = re.search(r'nodeorder="([^"]*)"', archive.read(GRAPH).decode())[1]
    names = re.compile(rf"""(?<=[ "!;|(:])(?={"|".join(map(re.escape, nodes.split()))})""")

    def renamed(text):
        def copy(i):
            copied = re.sub(r'="[^"]*"', lambda value: names.sub(f"c{i}", value[0]), text)
            return copied.replace(' name="', f' name="{i} ')

        return " ".join(map(copy, range(copies)))

    entries = {}
    for name in GRAPH, "GINsim-data/initialState", "GINsim-data/mutant":
        items = r"(?s)<(node|edge|initialState|input|mutant) (?:[^>]*/>|.*?</\1>)"
        text = re.sub(r'nodeorder="[^"]*"', "", archive.read(name).decode())
        entries[name] = re.sub(items, lambda item: renamed(item[0]), text)
    return zipped(entries, zipfile.ZIP_STORED)


def bnd_times(copies):
    """Model 001 as bioLQM would write it for MaBoSS, many times over."""
    rules = quietly(FOLDER / "bnet" / "001.bnet").rules
    rates = "rate_up = @logic ? $u_{0} : 0;\nrate_down = @logic ? 0 : $d_{0};"
    text = "".join(f"Node {n} {{\nlogic = {rules[n]};\n{rates.format(n)}\n}}\n" for n in rules)
    return "".join(text.replace("v_", f"v{i}_") for i in range(copies))


def ring_files(size):
    """One network in each further format: a node needs the next one, and not the one after."""
    ring = [(i, i % size + 1, (i + 1) % size + 1) for i in range(1, size + 1)]

    def text(header, line):
        return header + "".join(line.format(*nodes) for nodes in ring)

    bma = {"Variables": [], "Relationships": []}
    for node, activator, inhibitor in ring:
        bma["Variables"].append({"Id": node, "Name": f"x{node}", "RangeFrom": 0, "RangeTo": 1})
        for regulator, kind in (activator, "Activator"), (inhibitor, "Inhibitor"):
            bma["Relationships"].append(
                {"FromVariable": regulator, "ToVariable": node, "Type": kind}
            )
    return {
        "plain": text("", "x{0}, x{1} & !x{2}\n"),
        "casq": text("", "x{0}_cell wall, x{1}_cell wall&!x{2}_cell wall\n"),
        "cellcollective": text("", "x {0} = ( ( x {1} ) AND NOT ( x {2} ) )\n"),
        "cnet": text(f".v {size}\n", ".n {0} 2 {1} {2}\n10 1\n0- 0\n-1 0\n"),
        "sif": text("", "x{1} 1 and{0}\nx{2} -1 and{0}\nand{0} 1 x{0}\n"),
        "csv": text("Target,Level,Rule\n", "x{0},1,x{1} >= 1 & !x{2}\n"),
        "json": json.dumps({"Model": bma}),
    }


def weigh(read, path):
    """The processor time of a load, and the memory that it takes."""
    before = peak_bytes()
    started = time.process_time()
    read(path)
    return time.process_time() - started, (peak_bytes() - before) / 2**20


def by_minibn(path):
    return minibn.BooleanNetwork(path)


def by_libsbml(path):
    return libsbml.readSBML(path)


def by_minidom(path):
    return minidom.parseString(zipfile.ZipFile(path).read(GRAPH))


def by_pymaboss(path):
    return bnd_grammar.parse_string(Path(path).read_text())


FORMATS = {
    "bnet": (bnet_times, by_minibn),
    "sbml": (sbml_times, by_libsbml),
    "zginml": (zginml_times, by_minidom),
    "bnd": (bnd_times, by_pymaboss),
}


RING_FORMATS = ("casq", "cellcollective", "cnet", "sif", "csv", "json")


def measure_ring(folder, extension):
    for size in 1_000, 10_000:
        files = ring_files(size)
        path = Path(folder, f"ring.{extension}")
        path.write_text(files[extension])
        plain = Path(folder, "ring.bnet")
        plain.write_text(files["plain"])
        seconds, memory = in_new_process(weigh, quietly, str(path))
        theirs, _ = in_new_process(weigh, by_minibn, str(plain))
        print(
            f"{path.name}, {size:,} nodes: {seconds:.2f} s, {memory:.1f} MB, "
            f"{seconds / theirs:.1f} times the time by minibn"
        )


def main():
    with tempfile.TemporaryDirectory() as folder:
        for extension in sys.argv[1:] or [*FORMATS, *RING_FORMATS]:
            if extension in RING_FORMATS:
                measure_ring(folder, extension)
                continue
            make, peer = FORMATS[extension]
            for copies in 1, 10:
                path = Path(folder, f"m.{extension}")
                content = make(copies)
                size = path.write_bytes(content.encode() if isinstance(content, str) else content)
                seconds, memory = in_new_process(weigh, quietly, str(path))
                theirs, _ = in_new_process(weigh, peer, str(path))
                print(
                    f"{path.name} × {copies}, {size / 2**20:.2f} MB: {seconds:.2f} s, "
                    f"{memory:.1f} MB, {seconds / theirs:.1f} times the time "
                    + peer.__name__.replace("_", " ")
                )


if __name__ == "__main__":
    main()
