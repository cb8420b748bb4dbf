from ._base.errors import InputError, LimitError, PartError
from ._base.table import Table
from .arrays.parents import select_parents
from .claims.ledger import claim
from .claims.options import by_depth, measures_under_test, selectors_under_test
from .claims.trial import assume, each, note
from .markov.questions.distribution import time_distribution
from .markov.questions.drift import drift
from .markov.questions.expected_time import expected_time, gap_probability, optimal_time
from .markov.questions.export import export_chain
from .markov.questions.paths import reachable_populations, stagnation_path
from .markov.questions.results import ExpectedTime
from .model.parts.formulas import local_measure, rank_selector
from .model.parts.measures import cdc, every_hvc, hvc
from .model.parts.mutation import heavy_tailed, standard_bit
from .model.parts.own import RoundingWarning
from .model.parts.selectors import exponential, harmonic, hdc, nmuar, power_law, tournament, uniform
from .model.populations.antichains import largest_antichain
from .model.populations.pools import Pool, least_safe_size, losing_pool
from .model.populations.population import Population
from .model.populations.snapshot import Snapshot
from .model.problems.benchmarks import cocz, lotz, ojzj, oneminmax
from .model.problems.counts import count_problem
from .model.setting import Setting
from .proofs.members.prove import prove
from .proofs.members.symbolic_population import SymbolicPopulation
from .proofs.numbers.steps import prove_step
from .proofs.runs.bounds import bound
from .proofs.runs.symbolic_setting import SymbolicSetting
from .reference import generations
from .reporting.formats import render
from .search.enumeration import all_populations
from .search.extremes import stagnation_map, worst_populations
from .search.for_all import for_all
from .search.pools import all_pools, pools
from .search.strategies import front_populations, lotz_populations, reference_points, settings
from .search.transitions import all_steps
from .simulation.batch import simulate, simulate_until
from .simulation.trajectories import trajectory
from .studies.auditing import audit
from .studies.comparison import compare
from .studies.conformance import check_survival
from .studies.overhead import selector_overhead
from .studies.published import published_cells
from .studies.reproduction import reproduce

__all__ = [
    "ExpectedTime",
    "InputError",
    "LimitError",
    "PartError",
    "Pool",
    "Population",
    "RoundingWarning",
    "Setting",
    "Snapshot",
    "SymbolicPopulation",
    "SymbolicSetting",
    "Table",
    "all_pools",
    "all_populations",
    "all_steps",
    "assume",
    "audit",
    "bound",
    "by_depth",
    "cdc",
    "check_survival",
    "claim",
    "cocz",
    "compare",
    "count_problem",
    "drift",
    "each",
    "every_hvc",
    "expected_time",
    "exponential",
    "export_chain",
    "for_all",
    "front_populations",
    "gap_probability",
    "generations",
    "harmonic",
    "hdc",
    "heavy_tailed",
    "hvc",
    "largest_antichain",
    "least_safe_size",
    "local_measure",
    "losing_pool",
    "lotz",
    "lotz_populations",
    "measures_under_test",
    "nmuar",
    "note",
    "ojzj",
    "oneminmax",
    "optimal_time",
    "pools",
    "power_law",
    "prove",
    "prove_step",
    "published_cells",
    "rank_selector",
    "reachable_populations",
    "reference_points",
    "render",
    "reproduce",
    "select_parents",
    "selector_overhead",
    "selectors_under_test",
    "settings",
    "simulate",
    "simulate_until",
    "stagnation_map",
    "stagnation_path",
    "standard_bit",
    "time_distribution",
    "tournament",
    "trajectory",
    "uniform",
    "worst_populations",
]
