"""What to do when a sweep is refused for its size. The advice rests on estimates alone."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..._errors import LimitError, TimeLimitError
from ..._support._hints import hint
from ..._support._switches import SWITCHES
from ...engines._states import Subcube
from ...engines.sat._engine import input_settings
from ...engines.sweep._kernel import MAX_SWEEP_BITS
from ...schedules._speeds import Speeds
from ..spaces._attractor_space import Space
from ._sweeper import Sweeper

#: With more settings of the free inputs, the advice is to fix the inputs.
_FEW_SETTINGS = 32


@contextmanager
def advised(
    sweeper: Sweeper, *, can_sample: bool = True, readouts: Sequence[str] | None = None
) -> Iterator[None]:
    """Add advice to a refusal: first ``robustness``, and then arguments for the refused call."""
    try:
        yield
    except TimeLimitError:
        raise
    except LimitError as error:
        arguments = "net" if readouts is None else f"net, readouts={list(readouts)}"
        robustness = hint(f"`bpan.robustness({arguments})`", "the command bpan robustness")
        if changes := _changed_arguments(sweeper, can_sample):
            advice = f"Otherwise, repeat this call with `{hint(', ', ' ').join(changes)}`."
        else:
            advice = f"Otherwise, fix more nodes with {hint('fix()', '--fix')}."
        raise LimitError(
            f"{str(error).strip()} Try {robustness} first: it finds the phenotypes that depend on "
            f"the schedule, for a model of any size. {advice} A smaller space "
            f"({hint('max_slowed=', '--max-slowed')}) may also finish."
        ) from None


def _changed_arguments(refused: Sweeper, can_sample: bool) -> list[str]:
    """Return arguments with which the call is estimated to finish, or an empty list."""
    net = refused.net
    changes = []
    if refused.machine.bits > MAX_SWEEP_BITS:
        if refused.exhaustive:
            changes.append(hint("engine='auto'", "--engine auto"))
        if input_settings(refused.machine, Subcube(), ()) > _FEW_SETTINGS:
            flag = "--fix " + shlex.quote(",".join(f"{node}=0" for node in net.inputs))
            changes.append(hint("net=net.fix(dict.fromkeys(net.inputs, 0))", flag))
            net = net.fix(dict.fromkeys(net.inputs, 0))

    def finishes(space: Space, draws: int | None, hours: float) -> bool:
        try:
            Sweeper(net, space, "auto", refused.workers, None).groups(draws, 0, hours)
        except LimitError:
            return False
        return True

    hours = SWITCHES.advised_hours
    draws = SWITCHES.advised_draws
    if changes and finishes(refused.space, None, hours):
        return changes
    if not can_sample:
        return [*changes, hint("timeout=60", "--timeout 60")]
    if finishes(refused.space, draws, hours):
        return [*changes, hint(f"sample={draws}", f"--sample {draws}")]
    changes.append(hint("space=bpan.Speeds(net)", "--slowness 1:3"))
    for fewer_draws in draws, 100, 10:
        if finishes(Speeds(net), fewer_draws, 10 * hours):
            return [*changes, hint(f"sample={fewer_draws}", f"--sample {fewer_draws}")]
    return []
