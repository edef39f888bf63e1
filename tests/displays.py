"""Reading a printed result as its user sees it, and the rules that every display keeps."""

import re


def headline(result):
    return str(result).partition("\n")[0]


def flat(result):
    """The text of a result on one line, so that a test need not know where it wraps."""
    return " ".join(str(result).split())


def table_lines(result):
    """The header and the rows of the first table, without its title and its notes."""
    blocks = str(result).split("\n\n")
    lines = blocks[1].splitlines() if len(blocks) > 1 else []
    return [line for line in lines if "  " in line]


def check_display(result):
    """Check the length, that the rows which the headline names are shown, and that rows differ."""
    text = str(result)
    assert len(text.splitlines()) <= 30, text
    assert len(headline(text)) <= 200, text
    header, *rows = table_lines(text) or [""]
    numbers = []
    if header.split()[:1] == ["#"] or any(re.match(r" *#\d", row) for row in rows):
        numbers = [row.split()[0].lstrip("#") for row in rows]
        rows = [re.sub(r"^ *#?[\d,]+ ", "", row).strip() for row in rows]
    assert set(re.findall(r"#(\d+)", headline(text))) <= set(numbers), text
    assert len(set(rows)) == len(rows), text
    assert not re.search(r"(?<![\d,.#=])\b1 (are|have|nodes|phenotypes|attractors)\b", text), text
