"""The paper's networks and reductions.

A reduction returns an :class:`Instance`: a network, a schedule, and the question to ask of them.

>>> from bpan_colomoto import constructions
>>> circuit = {"a": "!b", "b": "a"}
>>> instance = constructions.iter_cvp_to_fixed_point(circuit, {"a": 0, "b": 0}, "b")
>>> instance.question.method, bool(instance.ask())
('has_fixed_point', True)
"""

from ._clock import counter, prime_oblocks, primes
from ._instance import Instance, Question
from ._iterated_circuits import (
    iter_cvp_to_constant,
    iter_cvp_to_fixed_point,
    iter_cvp_to_limit_cycle,
    iter_cvp_to_preimage,
    iter_cvp_to_step,
    iter_cvp_to_subdynamics,
)
from ._other_reductions import (
    mod_sat_to_identity,
    reaction_system_to_reachability,
    reversible_automaton,
)
from ._separators import separate_limits, separate_steps

__all__ = [
    "Instance",
    "Question",
    "counter",
    "iter_cvp_to_constant",
    "iter_cvp_to_fixed_point",
    "iter_cvp_to_limit_cycle",
    "iter_cvp_to_preimage",
    "iter_cvp_to_step",
    "iter_cvp_to_subdynamics",
    "mod_sat_to_identity",
    "prime_oblocks",
    "primes",
    "reaction_system_to_reachability",
    "reversible_automaton",
    "separate_limits",
    "separate_steps",
]
