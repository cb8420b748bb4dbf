"""Each planted fault is caught by the claims named here, and each claim catches a fault.

A claim catches a fault by being refuted, or by losing its proof; an erratum does so by no longer
being refuted.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

import pytest

from semo_verify.claims import plugin
from semo_verify.claims.ledger import Ledger

from .planted import FAULTS

ROOT = Path(__file__).parent.parent
CAUGHT_BY = {
    "swapped_reference_coordinates": [
        "definition-3.1",
        "figure-3-repaired",
        "theorem-8.10",
        "theorem-8.10-proof",
    ],
    "reference_point_ignored": [
        "lemma-8.4",
        "lemma-8.4-least",
        "closed-form-stagnation",
        "section-4-extremes-repaired",
        "figure-3",
        "section-4-neighbourhoods",
        "lemma-8.5-asymmetric",
    ],
    "hypervolume_with_infinite_ends": [
        "section-4-extremes",
        "theorem-8.6",
        "theorem-8.10-map",
        "closed-form-hdc-lotz",
        "closed-form-hdc-oneminmax",
        "lemma-8.7-2",
    ],
    "hypervolume_from_one_side": [
        "lemma-4.3",
        "lemma-4.5-step",
        "definition-4.2",
        "lemma-8.7-steps",
        "theorem-8.6-steps",
        "theorem-8.10-witness",
        "lemma-8.4-sufficient",
    ],
    "hypervolume_as_a_sum": ["definition-3.1", "lemma-8.4-proof-repaired"],
    "hypervolume_for_minimisation": ["lemma-8.4-proof", "lemma-4.5", "lemma-4.6", "lemma-8.7-3"],
    "crowding_without_infinite_ends": [
        "algorithm-3",
        "lemma-4.4",
        "lemma-8.7-1-front",
        "lemma-8.7-2-symmetric",
    ],
    "crowding_averaged_over_objectives": ["algorithm-3"],
    "crowding_with_a_sign_error": ["lemma-4.4"],
    "binary_tournament": [
        "section-3-tournament",
        "lemma-4.6-r3",
        "section-9-tournament",
        "section-9-power-law",
    ],
    "tournament_in_which_two_entrants_compete": ["section-3-draws"],
    "tournament_won_by_the_last_index": ["section-3-draws", "lemma-4.5-simulated"],
    "tournament_without_replacement": ["p-good", "lemma-4.6"],
    "ranks_off_by_one": ["definition-3.2", "table-2", "table-3"],
    "ranks_from_the_worst": [
        "section-7-schemes",
        "lemma-4.5-tight",
        "theorem-5.2",
        "theorem-6.2",
        "theorem-8.8",
        "theorem-8.9",
        "section-9-optimum",
    ],
    "ties_always_to_the_left": ["definition-3.2"],
    "oneminmax_counts_zeros_first": ["figure-3a"],
    "nmuar_drops_only_one_minimum": ["section-7-schemes", "lemma-8.7-1-front"],
    "nmuar_as_hdc": ["lemma-8.7-3"],
    "hdc_as_uniform": ["lemma-8.4"],
    "gsemo_flips_exactly_one_bit": ["lemma-8.5", "theorem-8.1"],
    "power_law_as_hdc": ["p-good"],
    "uniform_as_hdc": ["theorem-2.4", "theorem-2.5", "table-1"],
    "mutation_rate_of_one_over_n_plus_one": ["definition-8.3"],
    "uniform_tournament": ["lemma-4.6", "theorem-5.2", "theorem-6.2", "theorem-6.6"],
    "p_good_without_its_premise": ["theorem-8.6", "theorem-8.8", "theorem-8.9", "lemma-8.7-3"],
    "mutation_repeated_until_a_bit_flips": ["definition-8.3", "table-4"],
    "wrong_rule_for_equal_fitness": [
        "algorithm-2-survival",
        "table-1-replace",
        "table-1-keep",
        "table-3-replace",
        "table-3-keep",
    ],
    "modified_gsemo_picks_from_everyone": ["algorithm-6-parents"],
    "dominated_members_stay": ["algorithm-2-survival"],
    "lotz_counts_all_zeros": ["section-2-neighbours"],
    "good_looks_only_to_the_right": ["definition-4.1"],
    "gaps_include_the_ends": ["definition-8.2"],
    "time_counted_in_evaluations": ["closed-form-approach"],
    "steps_that_claim_one_percent_too_much": [
        "theorem-2.4-steps",
        "lemma-4.6-steps",
        "lemma-5.1-steps",
        "lemma-6.1-steps",
        "lemma-6.4-steps",
        "lemma-6.5-steps",
        "lemma-8.5-steps",
        "theorem-8.1-steps",
    ],
    "search_forgets_what_it_found": ["lemma-6.5-proof", "lemma-8.5-proof", "theorem-8.1-proof"],
    "tables_3_and_4_mixed_up": ["section-6-quotients", "section-6-quotients-reversed"],
    "power_law_takes_the_minimum": ["no-stagnation"],
    "nmuar_as_uniform": ["lemma-8.7-1", "lemma-8.7-3-off-front"],
    "lotz_counts_leading_zeros": ["section-2-fronts"],
    "rows_of_the_greedy_schemes_lost": ["section-6-first-quotient"],
    "deviation_taken_for_the_standard_error": ["table-3-exponential-cdc", "table-4-nmuar"],
    "search_skips_small_populations": ["lemma-4.5-third-rank"],
}
# Under these, the bound may well still be true, but its proof must fail.
UNPROVED_BY = {
    "mutation_rate_of_four_over_n": ["lemma-5.1", "lemma-6.4", "lemma-6.5"],
    "one_bit_mutation_with_a_position_too_many": ["lemma-6.1", "theorem-2.5"],
    "weights_a_tenth_too_small": ["lemma-5.1", "lemma-6.1", "theorem-8.6"],
    "total_a_tenth_too_small": ["lemma-5.1", "lemma-6.5"],
    "hypervolume_from_one_side": ["theorem-8.6"],
    "survival_that_compares_only_f1": ["lemma-6.4"],
    "hdc_as_uniform": ["lemma-8.5", "theorem-8.1"],
}


def catchers(fault):
    return {*CAUGHT_BY.get(fault, ()), *UNPROVED_BY.get(fault, ())}


class Chooser:
    def __init__(self, ids):
        self.ids = ids

    def pytest_collection_modifyitems(self, config, items):
        self.config = config
        items[:] = [i for i in items if i.get_closest_marker("semo_claim").args[0].id in self.ids]


def verdicts_under(fault):
    FAULTS[fault]()
    chooser = Chooser(catchers(fault))
    quiet = (
        "-pno:cacheprovider",
        "-pno:unraisableexception",
        "--tb=no",
        "--no-summary",
        "--assert=plain",
    )
    pytest.main(
        [str(ROOT / "properties"), str(ROOT / "exact"), "--semo-depth=quick", *quiet], [chooser]
    )
    entries = Ledger(plugin.session_of(chooser.config).results).entries
    return {entry.claim.id: (entry.verdict, entry.claim.erratum) for entry in entries}


@pytest.fixture(scope="module")
def context():
    """Forking from a process that has the libraries loaded saves seconds for each fault."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "scipy.stats", "semo_verify.simulation.compiled"])
    return context


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_the_fault_is_caught(fault, context):
    with ProcessPoolExecutor(1, context) as fresh:
        verdicts = fresh.submit(verdicts_under, fault).result()
    assert verdicts.keys() == catchers(fault) != set()
    for claim, (verdict, is_erratum) in verdicts.items():
        if claim in UNPROVED_BY.get(fault, ()):
            assert verdict in ("refuted", "inconclusive"), claim
        else:
            assert (verdict == "refuted") != is_erratum, claim


def all_claims():
    files = [*ROOT.glob("properties/test_*.py"), *ROOT.glob("exact/test_*.py")]
    modules = [import_module(f"{path.parent.name}.{path.stem}") for path in files]
    tests = [test for m in modules for name, test in vars(m).items() if name.startswith("test_")]
    return {test.pytestmark[0].args[0] for test in tests}


def test_every_claim_catches_a_fault():
    assert {claim.id for claim in all_claims()} == set().union(*map(catchers, FAULTS))
