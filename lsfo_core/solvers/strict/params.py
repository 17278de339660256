"""All tuning of the strict solver. These numbers trade time against cost; none affects a guarantee.

Work is counted, never timed, so that a seed fixes the result. Each engine has its own unit of it.
"""

from dataclasses import dataclass

HARD = 1e30  # the slope at which any row past its limit pays its whole penalty at once


@dataclass(frozen=True)
class MatrixParams:
    """The matrix engine. Work is in about nanoseconds, and an average row costs about 1."""

    max_rows: int = 7000  # past these sizes the tiled engine is quicker
    max_cells: int = 12_000_000  # 48 MB
    # Effort is given for each movable centre, and for a few more, since any k needs some.
    extra_centers: int = 4
    perturbations: int = 6  # in the first round; each round doubles them
    max_rounds: int = 12
    loose_work: float = 6e6  # in all rounds, if no perturbation breaks a limit
    tight_work: float = 4e7  # and if each one does
    tight_perturbations: int = 6  # then chains that agree still go on for so many first rounds
    max_visits: int = 4  # a tiny problem is done when each swap could have been tried so often
    batches: int = 8  # in a round; the temperature falls between them
    batch_work: float = 3e7  # the most between two reports of progress
    temperature: float = 0.03  # the loss accepted at first, as a share of one cluster's cost
    local_share: float = 0.5  # of perturbations stay near the centre's own cluster
    border_odds: float = 0.3  # where a row that has it as second nearest is drawn less often
    first_rises: int = 36  # of the penalties in a chain's first descent, each a doubling
    rises: int = 12  # after each perturbation
    min_rise: float = 1.2  # the least factor of a rise
    extra_rise: float = 1.5  # the most that is added to it at random
    decay: float = 0.8  # each perturbation leaves this share of a penalty's height above its floor
    infeasible_decay: float = 0.97  # and this share while no feasible solution is known
    snap: float = 0.05  # a penalty this near its floor falls onto it, which ends its updates
    many_unserved: int = 20  # when so many rows overfill the budget, all penalties rise
    level_exponent: float = 0.7  # they then rise by this power of the factor
    max_level: float = 30.0  # the most that they rise to, in trim thresholds
    max_penalty: float = 1e3  # a row that pays this many times the whole cost need pay no more
    drift: float = 0.1  # changing all penalties costs a rebuild, so they lag the threshold by this
    low_penalty: float = 0.3  # where every second chain starts rows of small radius
    rebuild_every: int = 64  # perturbations, at the most often, to clear rounding errors
    # For one step of ``min_gamma``, brief and thorough.
    brief_perturbations: int = 2
    brief_work: float = 5e5
    thorough_perturbations: int = 20
    thorough_work: float = 2e6
    step_rises: int = 8


@dataclass(frozen=True)
class DescentParams:
    """How closely one tiled descent looks."""

    n_candidates: int  # for each centre in a pass, 64 at most
    min_gain: float  # as a share of one cluster's cost
    slope: float = HARD  # a finite one smooths the objective, which steadies a sample
    rises: int = 12  # of the penalties
    until_feasible: bool = False  # any centres that meet γ will do


@dataclass(frozen=True)
class TiledKernelParams:
    """Inside a tiled descent. Penalties and thresholds are in multiples of a far row's cost."""

    shortlist: int = 4  # candidates that each centre keeps for a second look
    nearest_share: float = 0.3  # of candidates are the rows nearest the centre's target
    draws: int = 20  # another kind is the nearest of so many random rows,
    draws_range: float = 8.0  # or of up to this many times more
    band: float = 0.2  # rows within this share of their limit draw the target towards them,
    band_range: float = 8.0  # or within up to this many times more
    long_step: float = 1.8  # the longest step to the target, as a multiple of that to the mean
    short_step: float = 0.8  # the longest where the objective is not smooth
    smooth_share: float = 0.9  # it is smooth if rows' own weights make this share of the total
    n_relocations: int = 16  # candidates from all over, each evaluated for every centre
    noise: float = 0.5  # of one cluster's cost, added when a relocation is a perturbation
    border: float = 2.0  # a row's second centre matters if it costs less than this times the first
    refresh_gain: float = 0.006  # after gains of this share the nearest centres are found again
    gain_horizon: float = 4.0  # give up if so many passes like the last would not reach the cutoff
    floor: float = 0.8  # of the trim threshold: only rows that pay more are ranked
    lower_floor: float = 0.7  # the factor by which a floor falls when it proves too high
    high_threshold: float = 3.0  # the second threshold that moves are evaluated at,
    spare_budget: float = 0.5  # unless this share of the budget is to spare
    short_limit: float = 1 / 16  # under a limit this low the slope is steeper in proportion
    pause_work: float = 3e7  # work times features between two reports of progress


@dataclass(frozen=True)
class TiledParams:
    """The tiled engine. Work is in evaluations of one candidate on one tile of 64 rows."""

    kernel: TiledKernelParams = TiledKernelParams()
    on_sample: DescentParams = DescentParams(8, 3e-3, slope=80.0, rises=6)
    slope_range: float = 5.0  # each sample draws a slope of up to so many times that
    rough: DescentParams = DescentParams(10, 2e-3)  # a sample's best, on all rows
    normal: DescentParams = DescentParams(12, 5e-4)
    fine: DescentParams = DescentParams(32, 2e-5)  # on rows that were not searched
    first_penalty: float = 2.0  # or half of the last one needed, so that limits give way again
    penalty_dip: float = 0.3  # after a perturbation it starts at this share of the last, or more
    rise: float = 1.5  # of fair rows' penalties
    unfair_rise: float = 2.0  # squared where weights or protections make some rows count less
    stuck: float = 0.8  # a hopeless violation that two rises cut by less than this is given up
    relayout_drift: float = 0.5  # of a typical squared distance, by which a centre may move
    layout_work: float = 2.0  # for each row
    # Samples: each misjudges some arrangement of centres, so no single one decides.
    n_samples: int = 4
    sample_rows: int = 2000
    sample_rows_per_center: int = 100
    sample_work: float = 400_000  # at ten centres,
    sample_work_exponent: float = 1.3  # growing with this power of k
    warm_sample_work: float = 1.3  # of that, for a sample that has a start
    sample_relocations: float = 0.75  # the share of perturbations that leave the cluster
    # Rounds on all rows.
    work_per_row: float = 20.0  # at ten centres,
    work_exponent: float = 0.7  # growing with this power of k
    relocations: float = 0.2
    penalized_relocations: float = 0.5  # of the relocations heed the limits; others go by cost
    max_rounds: int = 10
    few_centers: int = 12  # up to here one round is enough
    many_centers: int = 24  # past here, or past
    many_features: int = 24  # this many features, effort is halved
    # A small table has time for twice the samples, and for rounds as long as a large one's.
    small_values: int = 80_000
    small_as_rows: int = 40_000
    small_max_length: float = 10.0
    small_widths: tuple[int, ...] = (4, 4)
    small_patience: int = 2
    # Where limits bind, a start's cost says little of where it ends: more and longer tries.
    tight_share: float = 0.25  # of the budget, taken by rows at or past their limit
    tight_samples: int = 8
    tight_scale: int = 3  # of their size and work
    tight_length: float = 6.0
    tight_widths: tuple[int, ...] = (8, 6, 4, 4)
    tight_patience: int = 4
    # For one step of ``min_gamma`` only fairness counts: high penalties, and no small gains.
    step_descents: tuple[DescentParams, ...] = (
        DescentParams(12, 0.02, rises=4, until_feasible=True),
        DescentParams(12, 0.02, slope=1000.0, rises=4),
    )
    step_penalty: float = 16.0
    step_length: float = 0.5


@dataclass(frozen=True)
class ContinuousParams:
    """The continuous engine. Work is in Lloyd steps."""

    steps_per_center: int = 20  # the least in each chain
    min_work: int = 60_000_000  # multiply-adds, which buy small data more steps
    max_steps_per_center: int = 200  # the most that they buy
    sample_rows: int = 3000  # a sample has the most of these three
    sample_rows_per_center: int = 300
    sample_rows_per_feature: int = 50
    sample_share: float = 0.2  # of a chain's effort; a sample is small, so that is many steps
    tight_share: float = 0.5  # of the budget taken by unfair rows; a sample then misjudges who fits
    gentle_penalty: float = 20.0  # limits give way, but centres keep their arrangement
    # These penalties are in multiples of the rows in an average cluster.
    polish_penalty: float = 0.02
    firm_penalty: float = 0.1  # the second chain's first
    rigid_penalty: float = 3.0  # no limit gives way
    max_penalty: float = 30.0
    rise: float = 5.0
    penalty_exponent: float = 0.7  # a perturbation starts at the last penalty to a power within ±
    overshoot: float = 1.7  # a step aims this far along the way to the mean,
    plain_every: int = 6  # but each so many steps goes just to it
    max_steps: int = 200  # at one penalty
    tolerance: float = 2e-5  # the gain of a step at which a descent ends
    last_tolerance: float = 1e-7
    gain_horizon: float = 12.0  # give up if so many steps like the last would not reach the cutoff
    hartigan_rows: int = 250  # in an average cluster; up to here single rows are worth moving
    nudge: float = 0.05  # in radians, off the antipode of a row
    traced_steps: int = 24


@dataclass(frozen=True)
class Params:
    """Everything that can be tuned. A search reads it from its ``SearchContext``."""

    engine: str | None = None  # "matrix" or "tiled" for centres on candidates; None goes by size
    self_check: bool = False  # raise if a swap on the matrix does not gain what was predicted
    matrix: MatrixParams = MatrixParams()
    tiled: TiledParams = TiledParams()
    continuous: ContinuousParams = ContinuousParams()
    # Data of over twice this size is searched on a sample of this size, and polished on all rows.
    search_rows: int = 65_536
    search_rows_per_center: int = 60
    at_limit: float = 0.98  # a row past this share of its squared limit counts as held by it
    # A round of the multistart counts as a gain if it leaves these shares.
    gain_cost_ratio: float = 0.997
    gain_violation_ratio: float = 0.7
    # A violation past m and past both of these is hopeless: finer work would be wasted.
    hopeless_share: float = 0.02  # of all weight
    hopeless_rows: int = 8  # of the heaviest
    # Relocations are ranked by cost on a sample, eight from each batch of candidates.
    ranked_rows: int = 4000
    ranking_noise: float = 0.3  # of one cluster's cost, and as much for each earlier try
    restart_share: float = 0.08  # of them move every centre,
    double_share: float = 0.25  # and these move a second one at random
    # ``min_gamma`` aims this share below the γ that is met, and halves it on a miss.
    first_step: float = 0.1
    thorough_step: float = 0.03  # shorter steps get a thorough search
    last_step: float = 0.003
    free_step_share: float = 0.1  # of a whole search, for a thorough step with free centres
    # A step costs a pass over the rows, so a trace keeps max(traced_rows // n, min_traced_steps).
    traced_rows: int = 800_000
    min_traced_steps: int = 24
