"""bioLQM and GINsim, where they are installed. Models cross as SBML-qual files."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..._errors import ModelError, warn
from ..._support._words import listed
from ...model._model import Model
from ._imports import import_quietly

#: bioLQM's decision diagrams have ten leaves.
_TOP_LEVEL = 9
#: bioLQM's SBML import removes this from the start of an id.
_STRIPPED = "s_"
_AT_LEVEL = (
    '<math xmlns="http://www.w3.org/1998/Math/MathML">'
    '<apply><eq/><ci>{}</ci><cn type="integer">{}</cn></apply></math>'
)


def _biolqm(purpose: str) -> Any:
    try:
        return import_quietly("biolqm")
    except Exception as error:  # besides ImportError: no Java, or no archive
        raise ModelError(
            f"{purpose} needs bioLQM, which cannot be loaded here ({error}). It comes with the "
            "CoLoMoTo image. Elsewhere, exchange the model with GINsim as SBML-qual."
        ) from error


def _too_high(net: Model) -> str:
    """A sentence on the nodes whose levels bioLQM cannot hold, or an empty string."""
    nodes = [f"{node} ({top})" for node, top in net.max_levels.items() if top > _TOP_LEVEL]
    if not nodes:
        return ""
    return f"bioLQM holds only the levels 0 to {_TOP_LEVEL}, which is too few for {listed(nodes)}."


def check_levels(net: Model) -> None:
    """Refuse a model that has levels that bioLQM cannot hold."""
    if cause := _too_high(net):
        raise ModelError(f"{cause} to_minibn() encodes the levels as Boolean nodes.")


def surviving_ids(ids: Mapping[str, str]) -> dict[str, str]:
    """The SBML ids that bioLQM's import turns into the given ones."""
    return {
        node: _STRIPPED + key if key.startswith(_STRIPPED) else key for node, key in ids.items()
    }


def warn_if_misread(net: Model, ids: Mapping[str, str], file_name: str) -> None:
    """Warn of the ids and levels in an SBML file that bioLQM, and so GINsim, would misread."""
    causes = [_too_high(net)]
    if stripped := [key for key in ids.values() if key.startswith(_STRIPPED)]:
        shortened_ids = {key.removeprefix(_STRIPPED) for key in stripped}
        clashes = [key for key in ids.values() if key in shortened_ids and key not in stripped]
        clash = f", and then has two nodes called {listed(clashes)}" if clashes else ""
        causes.append(
            f'bioLQM removes "{_STRIPPED}" from {listed(stripped)}{clash}. '
            "to_biolqm() keeps such names."
        )
    if any(causes):
        warn(f"{file_name} is valid SBML, but {' '.join(filter(None, causes))}")


def is_java_model(model: object) -> bool:
    return type(model).__module__.startswith("py4j")


def sbml_of_model(model: Any) -> bytes:
    """The SBML-qual file of a bioLQM model or a GINsim graph."""
    biolqm = _biolqm("Reading a bioLQM model")
    ginsim = sys.modules.get("ginsim")
    try:
        if ginsim is not None and ginsim.is_ginsim_object(model):
            model = ginsim.to_biolqm(model)
        if not biolqm.is_biolqm_object(model):
            raise TypeError("it is neither a bioLQM model nor a GINsim graph")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.sbml")
            biolqm.save(model, str(path), "sbml")
            data = path.read_bytes()
        perturbed = _perturbed_inputs(model)
    except Exception as error:  # an AssertionError if saving fails; Java's arrive as py4j's
        cause = f": {error}" if str(error) else ""
        raise ModelError(f"bioLQM could not write this object as SBML-qual{cause}.") from error
    return _with_rules(data, perturbed) if perturbed else data


def _perturbed_inputs(model: Any) -> dict[str, list[int]]:
    """The target from each level, for each input that does not keep its level.

    A perturbation changes an input's rule and leaves it marked as an input, and the export skips
    the rule of every input. No perturbation gives an input a regulator.
    """
    nodes = list(model.getComponents())
    perturbed = {}
    for i, node in enumerate(nodes):
        if node.isInput():
            levels = range(node.getMax() + 1)
            states = (bytes(i) + bytes([level]) + bytes(len(nodes) - i - 1) for level in levels)
            targets = [model.getTargetValue(i, state) for state in states]
            if targets != list(levels):
                perturbed[node.getNodeID()] = targets
    return perturbed


def _with_rules(data: bytes, targets: dict[str, list[int]]) -> bytes:
    """The file, with the transitions that bioLQM writes for a perturbed node that is no input."""
    import libsbml

    document = libsbml.readSBMLFromString(data.decode())
    qual = document.getModel().getPlugin("qual")
    for key, by_level in targets.items():
        qual.getQualitativeSpecies(key).setConstant(False)
        transition = qual.createTransition()
        output = transition.createOutput()
        output.setQualitativeSpecies(key)
        output.setTransitionEffect(libsbml.OUTPUT_TRANSITION_EFFECT_ASSIGNMENT_LEVEL)
        transition.createDefaultTerm().setResultLevel(by_level[0])
        for level, target in enumerate(by_level):
            if target != by_level[0]:
                term = transition.createFunctionTerm()
                term.setResultLevel(target)
                term.setMath(libsbml.readMathMLFromString(_AT_LEVEL.format(key, level)))
    return str(libsbml.writeSBMLToString(document)).encode()


def model_of_sbml(text: str) -> Any:
    """Load the text of an SBML-qual file in bioLQM."""
    biolqm = _biolqm("to_biolqm()")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.sbml")
        path.write_bytes(text.encode())
        try:
            return biolqm.load(str(path))
        except Exception as error:  # an AssertionError, or Java's as py4j's
            raise ModelError(f"bioLQM cannot read this model: {error}") from error
