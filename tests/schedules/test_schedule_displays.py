"""The displays of large schedules and spaces fit on a screen."""

import pytest
from displays import check_display, table_lines

import bpan_colomoto as bpan
from bpan_colomoto.display._render import Shown

NODES = [f"a_long_name_{i}" for i in range(90)]


@pytest.mark.parametrize(
    "shown",
    [
        bpan.BlockParallel([NODES]),
        bpan.BlockSequential(NODES),
        bpan.Priorities(":".join(NODES)),
        bpan.Speeds(NODES, {node: i + 1 for i, node in enumerate(NODES[:40])}),
        bpan.ScheduleSpace(NODES, up_to="limit", shapes=[(2, k) for k in range(2, 40)]),
    ],
    ids=lambda shown: type(shown).__name__,
)
def test_a_display_fits(shown):
    check_display(Shown.__str__(shown))


def test_long_members_of_a_space_look_different():
    rows = table_lines(bpan.ScheduleSpace(NODES, family="sequential"))[1:]
    assert len({row.split()[1] for row in rows}) == 8
