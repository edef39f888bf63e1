"""The thresholds that choose between methods.

Most questions have a method for small cases and another for large ones. Tests lower a threshold
here to run the method for large cases on a model that a naive twin can check. Code reads
`SWITCHES` when it is called, never when it is imported.
"""

from dataclasses import dataclass


@dataclass(slots=True)
class Switches:
    """Every threshold that a test may change, grouped by the package that reads it."""

    # _support

    # adapters

    # engines.exhaustive, engines.graphs and the simulator

    # engines.sweep

    # analysis.dynamics

    # analysis.modes

    # analysis.runs

    # analysis.screen

    # analysis.fit

    # analysis.sweep

    # analysis.robustness


SWITCHES = Switches()
