"""The model as users hold it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._support._files import PathLike
from .._support._words import counted, listed
from ..adapters import _export
from ..adapters._loading import read_model
from ..display._render import Shown
from ..display._report import Report
from ..model._model import Model
from ..schedules._priorities import Priorities
from ._views import network_report

if TYPE_CHECKING:
    import networkx


class Network(Shown):
    """An immutable Boolean or multi-valued network. Make one with :func:`load`.

    Examples
    --------
    >>> net = bpan.load({"a": "u & !b", "b": "a"})
    >>> net.nodes, net.inputs
    (('a', 'b', 'u'), ('u',))
    >>> net.fix({"u": 1}).fixed
    {'u': 1}
    """

    _model: Model

    def __init__(self, model: Model) -> None:
        object.__setattr__(self, "_model", model)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes in file order, with undeclared inputs last."""
        return self._model.nodes

    @property
    def max_levels(self) -> Mapping[str, int]:
        """The highest level of each node."""
        return self._model.max_levels

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes that keep their value and are not fixed."""
        return self._model.inputs

    @property
    def fixed(self) -> Mapping[str, int]:
        """The level of each fixed node."""
        return self._model.fixed

    @property
    def initial_levels(self) -> Mapping[str, int]:
        """The initial levels that the file gave. They constrain nothing."""
        return self._model.initial_levels

    @property
    def initial_states(self) -> Mapping[str, Mapping[str, tuple[int, ...]]]:
        """The states that the file stores, by name. A node that one leaves out has any level."""
        return self._model.initial_states

    @property
    def perturbations(self) -> tuple[str, ...]:
        """The names of the mutants that the file stores. :meth:`fix` applies one."""
        return tuple(self._model.perturbations)

    @property
    def priorities(self) -> Mapping[str, Priorities]:
        """The sets of priority classes that the file stores, by name. :func:`compare` takes one."""
        return self._model.priorities

    @property
    def rates(self) -> Mapping[str, tuple[float, float]]:
        """Each node's rates up and down, from a MaBoSS model. A change that never occurs has 0.0.

        A node is left out if its rate depends on the state, or on a variable with no value.
        """
        return self._model.rates

    @property
    def outputs(self) -> tuple[str, ...]:
        """The nodes that a MaBoSS model shows. Empty if it marks no node as internal."""
        return self._model.outputs

    @property
    def stepwise(self) -> bool:
        """Whether an update moves one level towards the target, rather than jumping to it."""
        return self._model.stepwise

    @property
    def is_boolean(self) -> bool:
        """Whether every node has just the levels 0 and 1."""
        return self._model.is_boolean

    def fix(self, levels: Mapping[str, Any] | str) -> Network:
        """Set inputs, knock nodes out, over-express them, or apply a stored mutant.

        A node that is given one level is fixed: it has that level in every state, the initial one
        included, and stays in ``nodes``. A range only holds the node's target within it, so the
        node may have any initial level, and is not in ``fixed``.

        A stored mutant applies its changes in order. A change with a condition, as in older GINsim
        files, holds the target only in the states where the condition is true. It never fixes a
        node, and it frees a node that was fixed.

        Parameters
        ----------
        levels : mapping or str
            For each node a level, or a range ``(lowest, highest)``. Or one of
            :attr:`perturbations`.

        Returns
        -------
        Network
            A new network, with the same stored states, mutants, priority classes, rates, outputs
            and annotations.

        Raises
        ------
        ModelError
            If a name is unknown, a level is out of range, or the stored mutant cannot be applied.

        Examples
        --------
        >>> net = bpan.load({"M": {1: "a", 2: "a & b"}})
        >>> mutant = net.fix({"a": 1, "M": (0, 1)})
        >>> mutant.fixed, mutant.rules["M"]
        ({'a': 1}, {1: 'a', 2: '0'})
        """
        return Network(self._model.fix(levels))

    @property
    def rules(self) -> dict[str, str | dict[int, str]]:
        """The rules as text: a new copy at each read, to edit and to give to :func:`load`."""
        rules, by_level = self._rules
        return rules | {node: dict(rule) for node, rule in by_level.items()}

    @cached_property
    def _rules(self) -> tuple[dict[str, str | dict[int, str]], dict[str, dict[int, str]]]:
        """All the rules, and those that are dicts: a read need not look at the others."""
        rules = _export.rules(self._model)
        return rules, {node: rule for node, rule in rules.items() if isinstance(rule, dict)}

    def save(self, path: PathLike) -> None:
        """Write the model to a file. A failure leaves the old files whole.

        Parameters
        ----------
        path : str or Path
            Its extension chooses the format: .sbml for SBML-qual, .bnet, .mnet, .aeon, or .bnd for
            MaBoSS, which also writes the .cfg of that name. SBML keeps all that the model stores,
            with its long names, notes, links and positions. Only SBML and .mnet keep multi-valued
            nodes: the other formats have a Boolean node for each level above 0. MaBoSS's files
            keep the rates, the outputs, one initial state, and the mutants that fix one Boolean
            node. One warning lists all that a format drops.

        Raises
        ------
        BpanError
            If the extension is unknown, the rules are too long, or the file cannot be written.
        """
        _export.save(self._model, path)

    def to_minibn(self) -> Any:
        """Hand this network to minibn.

        Returns
        -------
        colomoto.minibn.BooleanNetwork
            The rules, with a multi-valued node as one node for each level above 0.
        """
        return _export.to_minibn(self._model)

    def to_mpbn(self) -> Any:
        """Hand this network to mpbn.

        Returns
        -------
        mpbn.MPBooleanNetwork
            The rules, with a multi-valued node as one node for each level above 0.
        """
        return _export.to_mpbn(self._model)

    def to_pyboolnet(self) -> dict[str, Any]:
        """Hand this network to pyboolnet, which can take long for wide rules.

        Returns
        -------
        dict
            The prime implicants, with a multi-valued node as one node for each level above 0.

        Raises
        ------
        BpanError
            If pyboolnet's program for prime implicants cannot be run.
        """
        return _export.to_pyboolnet(self._model)

    def to_aeon(self) -> Any:
        """Hand this network to AEON.

        Returns
        -------
        biodivine_aeon.BooleanNetwork
            The rules, with a multi-valued node as one node for each level above 0.
        """
        return _export.to_aeon(self._model)

    def to_biolqm(self) -> Any:
        """Hand this network to bioLQM.

        Returns
        -------
        object
            A bioLQM model, with the same levels and without annotations.

        Raises
        ------
        ModelError
            If bioLQM is not installed, or a node has a level above 9, which bioLQM cannot hold.
        """
        return _export.to_biolqm(self._model)

    def to_maboss(
        self, initial: Any = None, readouts: Iterable[str] | None = None, space: Any = None
    ) -> Any:
        """This network as a ``maboss.Simulation``, which needs the extra ``[maboss]``.

        A MaBoSS model keeps its own rates, up and down, unless a space is given that
        :meth:`Speeds.from_rates` did not make. Otherwise a node's rate is the mean of 1/slowness
        over the space. The simulation draws 10,000 runs, each 50 times as long as the mean waiting
        time of the slowest node. Where the MaBoSS program is absent, its ``run()`` uses cmaboss.

        Parameters
        ----------
        initial : mapping or str, optional
            The initial states, as in :func:`fates`.
        readouts : list of str, optional
            The outputs, as in :func:`fates`.
        space : Speeds, ScheduleSpace, Schedule or list of Schedule, optional
            The schedules that give the rates. By default, the file's rates are used, or
            ``Speeds(self)`` if it has none.

        Returns
        -------
        maboss.Simulation
            A multi-valued node has a Boolean node for each threshold.

        Raises
        ------
        BpanError
            If MaBoSS is not installed, or the model jumps between levels.
        """
        from ..adapters.tools._maboss import to_maboss

        return to_maboss(self._model, initial, readouts, space)

    def influence_graph(self) -> networkx.MultiDiGraph:
        """The regulations that have an effect, as minibn gives them.

        Returns
        -------
        networkx.MultiDiGraph
            Each edge has the ``sign`` 1 or -1, and a regulator that acts both ways has two. In a
            rule too complex to analyse, each regulator has the sign 0.
        """
        return _export.influence_graph(self._model)

    def __repr__(self) -> str:
        return f"<Network of {counted(len(self.nodes), 'node')}: {listed(self.nodes)}>"

    def _report(self) -> Report:
        return network_report(self._model)

    def __eq__(self, other: object) -> bool:
        return self._model == other._model if isinstance(other, Network) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._model)

    def __reduce__(self) -> tuple[type[Network], tuple[Model]]:
        return type(self), (self._model,)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Network cannot be changed.")


def model_of(source: Any) -> Model:
    """The plain data of anything that ``load`` takes."""
    if isinstance(source, Network):
        return source._model  # noqa: SLF001
    return read_model(source, "auto", None)
