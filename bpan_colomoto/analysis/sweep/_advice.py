"""A refusal, with calls that do finish on the model at hand. Each is planned and tried first."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

from ..._errors import LimitError, TimeLimitError
from ..._support._hints import hint
from ..._support._monitor import Monitor, pass_on_interrupt
from ...engines._states import Subcube, rows_of
from ...engines.sat._engine import Sat, input_settings
from ...engines.sweep._kernel import MAX_SWEEP_BITS
from ...schedules._schedule import Schedule
from ...schedules._space import ScheduleSpace, family_of
from ...schedules._speeds import Speeds
from ..dynamics._system import ScheduledSystem, system_of
from ..spaces._attractor_space import Space
from ._sweeper import Sweeper

_DRAWS = 1000
_TIMEOUT = 60
#: An advised call should take at most this long, by the estimate.
_HOURS = 0.05
_TRIAL_SECONDS = 2
_FEW_SETTINGS = 32
#: With more nodes, drawn o-blocks make long periods.
_FEW_NODES = 20


class SuggestedCall(NamedTuple):
    """How a refused call can be changed."""

    purpose: str
    #: The inputs to fix at 0.
    inputs: tuple[str, ...]
    space: Space
    #: Otherwise it is the default speeds, or all schedules that slow a few nodes.
    same_space: bool
    sample: int | None = None
    timeout: int | None = None


class SizeLimitError(LimitError):
    """A scan would not finish, for a ``cause``, and there are ``ways`` that would."""

    cause: str
    suggestions: Sequence[SuggestedCall]

    def worded(self, call: Callable[[SuggestedCall], str]) -> str:
        sample, bound = hint("sample=", "--sample"), hint("max_slowed=", "--max-slowed")
        if not self.suggestions:
            return (
                f"{self.cause} Even one schedule takes long on this model, so neither {sample} nor "
                f"{bound} is sure to help. Fix more nodes with {hint('fix()', '--fix')}."
            )
        suggestions = ", or ".join(
            f"{suggested.purpose} with `{call(suggested)}`" for suggested in self.suggestions
        )
        if self.suggestions[-1].sample or self.suggestions[-1].timeout:
            return f"{self.cause} You can {suggestions}. With {bound} it could still take long."
        return f"{self.cause} You can {suggestions}."


@contextmanager
def advised(
    sweeper: Sweeper, name: str, outcome: str = "", readouts: Sequence[str] | None = None
) -> Iterator[None]:
    """Add, to a refusal of the function ``name``, the ways out. ``outcome`` is its repr."""

    def call(suggested: SuggestedCall) -> str:
        net = "net.fix(dict.fromkeys(net.inputs, 0))" if suggested.inputs else "net"
        arguments = [net, f"bpan.{outcome}"] if outcome else [net]
        arguments.append(_source(suggested.space, sweeper.net.nodes))
        options = {"sample": suggested.sample, "timeout": suggested.timeout, "readouts": readouts}
        arguments += [f"{key}={value!r}" for key, value in options.items() if value is not None]
        return f"bpan.{name}({', '.join(arguments)})"

    try:
        yield
    except TimeLimitError:
        raise
    except LimitError as error:
        refusal = SizeLimitError()
        refusal.cause, refusal.suggestions = str(error).strip(), [*_suggestions(sweeper, name)]
        note = " Here net is the model from bpan.load." if refusal.suggestions else ""
        refusal.args = (refusal.worded(call) + note,)
        raise refusal from None


def _suggestions(refused: Sweeper, name: str) -> Iterator[SuggestedCall]:
    """The whole space with inputs fixed, if that finishes; else a sample, and a bound."""
    net, own, inputs = refused.net, refused.space, tuple[str, ...]()
    machine = refused.machine
    if machine.bits > MAX_SWEEP_BITS and input_settings(machine, Subcube(), ()) > _FEW_SETTINGS:
        inputs = net.inputs
        net = net.fix(dict.fromkeys(inputs, 0))

    @cache
    def is_quick(schedule: Schedule) -> bool:
        """An estimate cannot tell that the attractors are too many, or too hard to prove."""
        scheduled = ScheduledSystem(system_of(net).settled, schedule)
        scheduled.simulator.images(
            rows_of([0], scheduled.system.bits), Monitor()
        )  # compiles, off the clock
        engine = Sat(scheduled.system.machine, scheduled.timing, Monitor(timeout=_TRIAL_SECONDS))
        try:
            stopped = engine.attractors(Subcube(), None).stopped
        except LimitError:
            return False
        pass_on_interrupt(stopped)
        return stopped is None

    def finishes(space: Space, sample: int | None = None, hours: float = _HOURS) -> bool:
        try:
            sweeper = Sweeper(net, space, "auto", refused.workers, None)
            groups = sweeper.groups(sample, 0, hours)
            tried = groups if sample is None else sweeper.attractor_space.drawn(1, 0)
            return sweeper.exhaustive or is_quick(tried[0].schedule(0))
        except LimitError:
            return False

    def suggested(purpose: str, space: Space, sample: int | None = None) -> SuggestedCall:
        purpose = f"fix the inputs and {purpose}" if inputs else purpose
        return SuggestedCall(purpose, inputs, space, space is own, sample)

    settles = name != "sensitivity" and Sweeper(net, own, "auto", 1, None).is_acyclic
    if (settles and _is_counted(own)) or finishes(own):
        yield suggested("take the whole space", own)
        return
    if name == "find_schedule":
        yield suggested("search for a minute", own)._replace(timeout=_TIMEOUT)
    elif (isinstance(own, Speeds) or _has_short_periods(own)) and finishes(own, _DRAWS):
        yield suggested("draw a sample", own, _DRAWS)
    else:
        speeds = Speeds(net)
        draws = next((k for k in (_DRAWS, 100, 10) if finishes(speeds, k, 10 * _HOURS)), None)
        if draws is None:
            return
        yield suggested("draw a sample of speeds", speeds, draws)
    bounded = None
    for most in range(2, min(len(net.nodes), 8)):
        space = ScheduleSpace(net, up_to="limit", max_slowed=most)
        if not finishes(space, hours=_HOURS / 5 if bounded else _HOURS):
            break
        bounded = space
    if bounded is not None:
        yield suggested("bound the space", bounded)


def _is_counted(space: Space) -> bool:
    return isinstance(space, Speeds) or family_of(space).size()[1]


def _has_short_periods(space: ScheduleSpace) -> bool:
    family = family_of(space)
    return not family.parallel or family.most_slowed <= _FEW_NODES


def _source(space: Space, nodes: tuple[str, ...]) -> str:
    """Python that makes a space, for the model ``net`` with these nodes."""
    arguments = ["net" if space.nodes == nodes else repr(list(space.nodes))]
    if isinstance(space, ScheduleSpace):
        options = family_of(space).options().items()
        arguments += [f"{k}={v!r}" for k, v in options if v not in (None, "block-parallel")]
        return f"bpan.ScheduleSpace({', '.join(arguments)})"
    alike: dict[tuple[int, ...], tuple[str, ...]] = {}
    for node, choices in space.slowness.items():
        alike[choices] = *alike.get(choices, ()), node
    usual = max(alike, key=lambda choices: len(alike[choices]))
    if others := {named: choices for choices, named in alike.items() if choices != usual}:
        arguments.append(repr(others))
    if usual != (1, 2, 3):
        arguments.append(f"default={usual}")
    return f"bpan.Speeds({', '.join(arguments)})"
