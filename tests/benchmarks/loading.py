"""Loading up to ten times the largest published files, beside minibn and libsbml alone."""

import re
import tempfile
from pathlib import Path

import libsbml
from colomoto import minibn
from shared_data import SHARED, quietly

from .measuring import best_time, in_new_process, peak_bytes


def bnet_times(copies):
    """Model 248, which is the largest file and the deepest, many times over."""
    header, _, rules = (SHARED / "models" / "bnet" / "248.bnet").read_text().partition("\n")
    return "\n".join([header, *(rules.replace("v_", f"v{i}_") for i in range(copies))])


def sbml_times(copies):
    """The largest SBML file, with its species and its transitions many times over."""
    path = max((SHARED / "models" / "originals").glob("*.sbml"), key=lambda p: p.stat().st_size)
    names = r'((?:id|qualitativeSpecies)="|<ci>\s*)'

    def repeated(match):
        return match[1] + "".join(re.sub(names, rf"\1c{i}", match[3]) for i in range(copies))

    lists = r"(?s)(<qual:listOf(QualitativeSpecies|Transitions)[^>]*>)(.*?)(?=</qual:listOf\2)"
    return re.sub(lists, repeated, path.read_text())


def weigh(read, path):
    before = peak_bytes()
    seconds, _ = best_time(lambda: read(path), 1)
    return seconds, (peak_bytes() - before) / 2**20


def by_minibn(path):
    return minibn.BooleanNetwork(path)


def by_libsbml(path):
    return libsbml.readSBML(path)


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, make, peer in (
            ("m.bnet", bnet_times, by_minibn),
            ("m.sbml", sbml_times, by_libsbml),
        ):
            for copies in 1, 3, 10:
                path = Path(folder, name)
                megabytes = path.write_text(make(copies)) / 2**20
                seconds, memory = in_new_process(weigh, quietly, str(path))
                theirs, _ = in_new_process(weigh, peer, str(path))
                print(
                    f"{name} × {copies}, {megabytes:.1f} MB: {seconds:.1f} s, {memory:.0f} MB, "
                    f"{seconds / theirs:.1f} times the time {peer.__name__.replace('_', ' ')}"
                )


if __name__ == "__main__":
    main()
