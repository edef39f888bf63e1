import io
import sys
import time

import pytest

from bpan_colomoto._support._monitor import Monitor


@pytest.fixture
def work(monkeypatch):
    """Work that takes one second a unit, on a clock of our own."""
    now = [time.monotonic()]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])

    def work(seconds, *stage, progress=True):
        with Monitor(progress) as monitor:
            monitor.stage("Sweeping", *stage)
            for _ in range(seconds):
                now[0] += 1
                monitor.tick(1)

    return work


def test_a_log_gets_a_plain_line_now_and_then(work, capsys):
    work(600, 600, "schedules")
    out, err = capsys.readouterr()
    lines = err.splitlines()
    assert not out
    assert "\r" not in err
    assert 10 < len(lines) < 15
    assert lines[0] == "Sweeping: 6 of 600 schedules (1.0%) in 6 seconds, about 9 minutes left."


@pytest.mark.parametrize(
    ("stage", "line"),
    [
        ((), "Sweeping: 6 seconds so far."),
        ((None, "states"), "Sweeping: 6 states in 6 seconds."),
        ((10**400, "states"), "Sweeping: 6 states in 6 seconds."),
        ((6, "states"), "Sweeping: 6 of 6 states (100%) in 6 seconds."),
        ((100, "runs", 90), "Sweeping: 96 of 100 runs (96.0%) in 6 seconds, about 4 seconds left."),
    ],
)
def test_a_line_says_what_is_known(work, capsys, stage, line):
    work(6, *stage)
    assert capsys.readouterr().err == line + "\n"


def test_short_or_quiet_work_logs_nothing(work, capsys):
    work(4)
    work(100, progress=False)
    assert capsys.readouterr().err == ""


def test_a_terminal_gets_a_bar_that_is_wiped(work, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", screen)
    work(3, 10, "runs")
    *_, bar, wiped, end = screen.getvalue().split("\r")
    assert bar.startswith("Sweeping:")
    assert "/10" in bar
    assert wiped.isspace()
    assert end == ""


def test_a_log_that_fails_does_not_stop_the_work(work, monkeypatch):
    attempts = []

    class Full(io.StringIO):
        def write(self, text):
            attempts.append(text)
            raise OSError("No space left on device")

    monkeypatch.setattr(sys, "stderr", Full())
    work(20)
    assert len(attempts) == 2
