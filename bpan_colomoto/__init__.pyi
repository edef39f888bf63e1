# The public interface. lazy_loader reads this file, and so do editors and type checkers.
from . import constructions as constructions
from ._errors import (
    ArgumentError as ArgumentError,
    BpanError as BpanError,
    BpanWarning as BpanWarning,
    Interrupted as Interrupted,
    LimitError as LimitError,
    ModelError as ModelError,
    ScheduleError as ScheduleError,
    TimeLimitError as TimeLimitError,
)
from .analysis.compare._compare import compare as compare
from .analysis.compare._comparison import Comparison as Comparison
from .analysis.dynamics._answers import Answer as Answer
from .analysis.dynamics._attractors import Attractor as Attractor, Attractors as Attractors
from .analysis.dynamics._basins import BasinEstimate as BasinEstimate
from .analysis.dynamics._dynamics import Dynamics as Dynamics
from .analysis.dynamics._states import States as States
from .analysis.explain._find import find_schedule as find_schedule
from .analysis.explain._sensitivity import Sensitivity as Sensitivity, sensitivity as sensitivity
from .analysis.fates._fates import Fates as Fates, fates as fates
from .analysis.fit._fit import Fit as Fit, fit as fit
from .analysis.modes._update_mode import update_mode as update_mode
from .analysis.robustness._fixed_points import FixedPoints as FixedPoints
from .analysis.robustness._outcomes import (
    NewFixedPoint as NewFixedPoint,
    NewPhenotype as NewPhenotype,
    NoCycles as NoCycles,
    Phenotype as Phenotype,
)
from .analysis.robustness._robustness import Robustness as Robustness, robustness as robustness
from .analysis.robustness._witness import Witness as Witness
from .analysis.runs._counterexample import Counterexample as Counterexample
from .analysis.runs._fate import Fate as Fate, Outcome as Outcome
from .analysis.screen._screen import Screen as Screen, screen as screen
from .analysis.sweep._landscape import Landscape as Landscape
from .analysis.sweep._sweep import sweep as sweep
from .network._load import load as load
from .network._network import Network as Network
from .schedules import counting as counting
from .schedules._block_parallel import BlockParallel as BlockParallel
from .schedules._fitted import FittedSpeeds as FittedSpeeds
from .schedules._notation import parse_schedule as parse_schedule
from .schedules._periodic import BlockSequential as BlockSequential, Periodic as Periodic
from .schedules._priorities import Priorities as Priorities
from .schedules._schedule import Schedule as Schedule
from .schedules._space import ScheduleSpace as ScheduleSpace
from .schedules._speeds import Speeds as Speeds

__version__: str
