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
    #: The longest silence of a server, and the longest wait for Cell Collective to make an export.
    download_seconds: float = 60
    #: How long to wait before asking Cell Collective again whether its export is ready.
    download_poll_seconds: float = 1.0

    # engines.exhaustive, engines.graphs and the simulator
    #: How many gates the simulator evaluates between two checks for Ctrl-C.
    gates_per_call: int = 50_000_000
    #: A step with more gates is simulated, and not unrolled, to fill the table of successors.
    max_table_gates: int = 4_000_000
    #: How many states a graph search has memory for at first.
    graph_first_capacity: int = 2**12
    #: How many initial states a graph search encodes at a time.
    graph_initial_states_per_batch: int = 2**16
    #: How many transitions a graph search takes between two checks for Ctrl-C.
    graph_work_per_call: int = 2**20

    # engines.sweep
    #: With fewer states that can recur, a schedule costs less than finding equivalent schedules.
    sweep_sharing_states: int = 200

    # analysis.dynamics
    #: How many substeps a display may simulate in order to group attractors into phases.
    phase_grouping_substeps: int = 1_000_000

    # analysis.modes
    #: A larger attractor of a mode with no steps gets its phenotype from random walks, and no size.
    max_counted_attractor_states: int = 1_000_000

    # analysis.runs
    #: Up to this many runs, a property is decided by simulating them all, with no solver.
    max_runs_without_prover: int = 2**16
    #: Up to this many initial states, the synchronous shares beside a sample are exact.
    max_synchronous_starts: int = 2**20
    #: ``fates``, ``fit`` and ``sensitivity`` simulate every run if there are at most so many.
    max_exact_runs: int = 2**22

    # analysis.screen
    #: A screen simulates every run of a mutant if there are at most so many.
    max_exact_runs_per_mutant: int = 2**16
    #: So few mutants are simulated one by one, which is sooner done than compiling the loop.
    max_mutants_without_kernel: int = 150
    #: Mutants that are simulated one by one go to worker processes if they take longer than this.
    screen_seconds_worth_processes: float = 4.0

    # analysis.fit
    #: How many schedules are drawn first, and how many must fit for draws to give the share.
    fit_draws: int = 2**16
    common_fit_hits: float = 256
    #: The members of each population, and their most tries to meet one observation.
    population_size: int = 1024
    max_population_tries: int = 96
    #: How many schedules the search for the best partial fit evolves at a time.
    best_fit_timings: int = 4096
    #: Up to so many runs are enumerated beside the solver, to prove that nothing fits.
    max_runs_for_a_fit_proof: int = 2**29

    # analysis.sweep
    #: The least time between two saves of a checkpoint.
    checkpoint_seconds: float = 2.0
    #: The size of the sample that a refusal advises, and the most hours that it may take.
    advised_draws: int = 1000
    advised_hours: float = 0.05

    # analysis.robustness
    #: About the most gates in the path of one search for phenotypes.
    max_phenotype_path_gates: int = 200_000
    #: How many runs a search for phenotypes draws at first. With 0, the solver works alone.
    first_phenotype_draws: int = 1024
    #: The estimated seconds that the solver has before the sweep engine starts, on a small model.
    seconds_before_sweeping: float = 0.03
    #: With no timeout, ``find_schedule`` searches a large model so long before it may refuse.
    seconds_before_refusing: float = 60


SWITCHES = Switches()
