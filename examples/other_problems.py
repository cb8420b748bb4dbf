"""Your own claims: do the paper's lemmas carry over to COCZ and OneJumpZeroJump?

semo-verify check examples/other_problems.py
"""

from semo_verify import Setting, assume, claim, each, every_hvc, expected_time, for_all, ojzj

MEASURES = every_hvc(), "cdc"


def favours_diversity(snapshot):
    population = snapshot.population
    members = zip(population, snapshot.scores, strict=True)
    inner = [
        (x, s) for x, s in members if x.point in population.front and not population.is_extreme(x)
    ]
    good = [score for x, score in inner if population.is_good(x)]
    bad = [score for x, score in inner if not population.is_good(x)]
    assume(good and bad)
    assert max(bad) < min(good)


def meets_the_rank_bound(snapshot):
    assume(not snapshot.population.covers_front)
    assert snapshot.p_good >= min(snapshot.selector(range(snapshot.mu, 0, -1))[:3])


@claim("cocz-favouring", "Lemmas 4.3 and 4.4 hold on COCZ, also with members off the front.")
@for_all(problem="cocz", measures=MEASURES, off_front=True, up_to=8)
def test_measures_on_cocz(snapshot):
    favours_diversity(snapshot)


@claim("cocz-rank-bound", "Lemma 4.5 holds on COCZ.")
@for_all(problem="cocz", measures=MEASURES, selectors=["power-law", "tournament"])
def test_rank_bound_on_cocz(snapshot):
    meets_the_rank_bound(snapshot)


@claim("ojzj-favouring", "Lemmas 4.3 and 4.4 hold on OneJumpZeroJump.", erratum=True)
@for_all(problem=ojzj(2), measures=MEASURES)
def test_measures_on_ojzj(snapshot):
    favours_diversity(snapshot)


@claim("ojzj-rank-bound", "Lemma 4.5 holds on OneJumpZeroJump.", erratum=True)
@for_all(problem=ojzj(2), measures=MEASURES, selectors=["power-law"])
def test_rank_bound_on_ojzj(snapshot):
    meets_the_rank_bound(snapshot)


@claim("ojzj-semo", "SEMO never covers the front of OneJumpZeroJump with a gap of 2 or more.")
def test_semo_stagnates_on_ojzj():
    settings = [Setting("semo", ojzj(k), n) for n in range(4, 21) for k in range(2, n // 2 + 1)]
    for setting in each(settings, "n <= 20, every gap", kind="exact"):
        assert expected_time(setting).stagnation == 1
