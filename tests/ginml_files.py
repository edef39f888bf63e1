"""Writing GINsim's files."""

import io
import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

GRAPH = "GINsim-data/regulatoryGraph.ginml"


def graph(order, body, doctype='SYSTEM "GINML_2_2.dtd"'):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE gxl {doctype}>\n'
        f'<gxl><graph id="m" class="regulatory" nodeorder="{" ".join(order)}">\n'
        f"{body}\n</graph></gxl>\n"
    )


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in entries.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def write_zginml(path, text, **stored):
    beside = {f"GINsim-data/{name}": content for name, content in stored.items()}
    Path(path).write_bytes(zipped({GRAPH: text} | beside))


def ginml_of(twin, rng):
    """A naive model, with each row of its tables as a parameter or as an expression."""
    elements = []
    for node, (regulators, table) in twin.tables.items():
        ids = {}
        rules = []
        for regulator in regulators:
            levels = range(1, twin.tops[regulator] + 1)
            ends = f'from="{regulator}" to="{node}"'
            if rng.random() < 0.5:
                effects = " ".join(f"{k}:positive" for k in levels)
                elements.append(f'<edge id="{regulator}:{node}" {ends} effects="{effects}"/>')
                ids |= {(regulator, k): f"{regulator}:{node}:{k}" for k in levels}
            else:
                ids |= {(regulator, k): f"{regulator}_{node}_{k - 1}" for k in levels}
                elements += [
                    f'<edge id="{ids[regulator, k]}" {ends} minvalue="{k}"/>' for k in levels
                ]
        for row, target in table.items():
            pairs = list(zip(regulators, row))
            if rng.random() < 0.5:
                active = " ".join(ids[pair] for pair in pairs if pair[1])
                rules.append(f'<parameter idActiveInteractions=" {active}" val="{target}"/>')
                target = rng.randint(0, twin.tops[node])  # the parameter wins
            text = " & ".join(f"{r}:{k}" if k else f"!{r}" for r, k in pairs)
            rules.append(f'<value val="{target}"><exp str={quoteattr(text)}/></value>')
        elements.append(f'<node id="{node}" maxvalue="{twin.tops[node]}">{"".join(rules)}</node>')
    return graph(twin.nodes, "\n".join(rng.sample(elements, len(elements))))
