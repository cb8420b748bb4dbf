"""Survival at a fixed size, against every order of a pool, and the lemma that no value is lost."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

import pytest
from hypothesis import find
from scipy import stats

import semo_verify as sv
from semo_verify import InputError, LimitError, Pool, Setting
from semo_verify.model.algorithms import as_survival
from semo_verify.model.parts.survival import Survival
from semo_verify.model.populations.pools import every_pool

from .. import parts
from ..judging import body
from ..oracles import LEVEL

VARIANTS = [
    *product(("crowding", "balanced", "current-crowding"), ("independent", "stable", "mirrored")),
    ("crowding", "stable-cut"),
]
PLANE = (0, 9), (2, 5), (2, 5), (2, 5), (3, 0)
SPACE = (0, 1, 2), (0, 2, 1), (1, 1, 1), (1, 1, 1), (2, 0, 1)


def textbook_distances(points, orders):
    found = [0] * len(points)
    for objective, order in enumerate(orders):
        row = sorted(order, key=lambda i: points[i][objective])
        spread = points[row[-1]][objective] - points[row[0]][objective]
        for k in range(1, len(row) - 1):
            gap = points[row[k + 1]][objective] - points[row[k - 1]][objective]
            found[row[k]] += Fraction(gap, spread or 1)
        found[row[0]] = found[row[-1]] = math.inf
    return tuple(found)


@pytest.mark.parametrize(
    ("points", "ties"),
    [
        (PLANE, "independent"),
        (PLANE, "stable"),
        (PLANE, "mirrored"),
        (SPACE, "stable"),
        (SPACE[1:], "independent"),
    ],
)
def test_the_law_is_that_of_all_orders_and_all_cuts(points, ties):
    orders, objectives = list(permutations(range(len(points)))), len(points[0])
    each = {
        "independent": product(orders, repeat=objectives),
        "stable": ([order] * objectives for order in orders),
        "mirrored": ([order, order[::-1]] for order in orders),
    }
    weights, law = Counter(textbook_distances(points, o) for o in each[ties]), Counter()
    for found, weight in weights.items():
        best = sorted(found)[-3:]
        cuts = [
            c for c in combinations(range(len(points)), 3) if sorted(found[i] for i in c) == best
        ]
        for cut in cuts:
            law[tuple(points[i] for i in cut)] += Fraction(weight, weights.total() * len(cuts))
    assert as_survival("crowding", ties).law(points, 3) == law


@pytest.mark.parametrize(
    "rule", [*VARIANTS, ("hypervolume",), ("tests.parts:richest_in_ones",)], ids=str
)
def test_draws_follow_the_law(rule):
    """At level 1e-6. The same draws are far from the law of another rule."""
    pool = (0, 0), (0, 3), (0, 3), (1, 2), (1, 2), (1, 2), (2, 1), (3, 0)
    survival, rng = as_survival(*rule), Random(1)
    kept = Counter(tuple(sorted(pool[i] for i in survival.draw(pool, 5, rng))) for _ in range(500))

    def p_value(law):
        if not kept.keys() <= law.keys() or len(law) == 1:
            return float(kept.keys() <= law.keys())
        return stats.chisquare(
            [kept[x] for x in law], [500 * float(p) for p in law.values()]
        ).pvalue

    other = as_survival("crowding", "stable" if rule == VARIANTS[0] else "independent")
    assert p_value(survival.law(pool, 5)) > LEVEL > p_value(other.law(pool, 5))


@pytest.mark.parametrize(("survival", "ties"), VARIANTS)
def test_the_shortcuts_to_a_loss_agree_with_the_law(survival, ties):
    rule = {"survival": survival, "sort_ties": ties}
    for problem, n, size in ("oneminmax", 2, 3), ("oneminmax", 2, 4), ("lotz", 2, 3):
        setting = Setting("nsga2", problem, n, size=size, **rule)
        for pool in every_pool(setting):
            by_law = Survival.losses(setting.parts.survival, pool.points, size)
            assert pool.can_lose == sorted(by_law.intersection(setting.problem.front(n))), pool
    for size in range(3, 10):
        setting = Setting("nsga2", "oneminmax", 2, size=size, **rule)
        assert bool(sv.losing_pool(setting)) == any(x.can_lose for x in every_pool(setting))


@pytest.mark.parametrize(
    ("ties", "size"), [("independent", 41), ("stable", 21), ("mirrored", 21), ("stable-cut", 21)]
)
def test_the_least_safe_size_by_counting_positive_distances(ties, size):
    """The 10 other values have 4 members each that can tie with the poorest, or 2."""
    assert sv.least_safe_size(Setting("nsga2", "oneminmax", 10, size=1, sort_ties=ties)) == size


def test_sms_emoa_is_safe_once_it_holds_the_front():
    setting = Setting("sms-emoa", "lotz", 5, size=5)
    assert (sv.least_safe_size(setting), len(set(sv.losing_pool(setting).points))) == (6, 6)


def test_the_strategy_finds_a_losing_pool_that_replays():
    pool = find(sv.pools(Setting("nsga2", "oneminmax", 4, size=15)), lambda pool: pool.can_lose)
    assert eval(repr(pool), vars(sv)) == pool
    assert "can be lost" in str(pool)


def test_a_claim_about_pools_gets_a_drawn_witness(judge):
    loop = (
        "for pool in all_pools(Setting('nsga2', 'oneminmax', 2, size={})): assert not pool.can_lose"
    )
    assert judge(body(loop.format(9)))[0].verdict == "holds"
    entry, _ = judge(body(loop.format(8)))
    assert entry.verdict == "refuted"
    assert " 1 |   l" in "\n".join(entry.witness.picture())


def test_the_command_finds_the_size_and_draws_the_pool(command, tmp_path):
    done = command("survival crowding -n 3 --sort-ties stable --plot pool.svg --json")
    assert (done.json["size"], len(done.json["witness"]["pool"])) == (7, 12)
    assert "losable" in (tmp_path / "pool.svg").read_text()
    assert "give -n" in command("survival crowding --plot pool.svg").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("nsga2", {}), "needs its population size"),
        (("semo", {"size": 5}), "--size does not apply to semo; it takes --selector, --equal"),
        (("femo", {"selector": "hdc"}), "it takes no options"),
        (("femo", {"equal": "replace"}), "--equal does not apply"),
        (("sms-emoa", {"size": 5, "mating": "fair"}), "it takes --size, --selector, --mutation"),
        (("sms-emoa", {"size": 5, "survival": "balanced"}), "choose from hypervolume"),
        (("nsga2", {"size": 5, "equal": "keep"}), "--equal does not apply"),
        (("nsga2", {"size": "n/3"}), "no whole number"),
        (("nsga2", {"size": 5, "mating": "fair", "selector": "hdc"}), "uses no selector"),
        (("nsga2", {"size": 9, "objectives": 4, "sort_ties": "mirrored"}), "two objectives"),
        (
            ("nsga2", {"size": 5, "survival": parts.richest_in_ones, "sort_ties": "stable"}),
            "applies to",
        ),
    ],
)
def test_an_option_that_does_not_apply_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Setting(arguments[0], "oneminmax", 4, **arguments[1])


def test_a_setting_keeps_its_formula_and_replays():
    setting = Setting("nsga2", "lotz", 4, size="4*(n+1)", sort_ties="stable")
    changed = setting.replace(n=9, selector="hdc")
    assert (changed.size, changed.words()["mating"], setting.words()["mating"]) == (
        40,
        "independent",
        "fair",
    )
    assert changed.replace(algorithm="gsemo") == Setting("gsemo", "lotz", 9, selector="hdc")
    for each in (
        setting,
        changed,
        Setting("femo", "4-lotz", 4),
        Setting("sms-emoa", "cocz", 4, size=3),
    ):
        assert eval(repr(each), vars(sv)) == each


def test_searches_beyond_reach_are_refused():
    setting = Setting("nsga2", "oneminmax", 20, size=30, survival="current-crowding")
    for search in sv.losing_pool, sv.all_pools:
        with pytest.raises(LimitError):
            search(setting)
    with pytest.raises(InputError, match="has 60 values, not 1"):
        Pool(setting, [(0, 20)])


@pytest.mark.parametrize(
    ("problem", "n", "survival", "limit"),
    [
        ("oneminmax", 200, "crowding", "over 100,000 steps"),
        ("lotz", 25, "balanced", "over 100,000 steps"),
        ("4-oneminmax", 40, "crowding", "2,000 pools of 16 members"),
        ("oneminmax", 200, lambda points, size: range(size), "2,000 pools of 16 members"),
    ],
)
def test_a_safe_size_beyond_reach_names_the_limit(problem, n, survival, limit, monkeypatch):
    monkeypatch.setattr("semo_verify.model.populations.pools.MOST_STEPS", 100_000)
    with pytest.raises(LimitError, match=limit):
        sv.least_safe_size(Setting("nsga2", problem, n, size=1, survival=survival))


@pytest.mark.parametrize(("problem", "n"), [("lotz", 28), ("oneminmax", 499)])
def test_sms_emoa_is_safe_among_many_values(problem, n):
    assert sv.least_safe_size(Setting("sms-emoa", problem, n, size=1)) == n + 1


@pytest.mark.parametrize(("problem", "n"), [("lotz", 3), ("cocz", 4), ("4-oneminmax", 2)])
def test_no_layer_is_missed_among_dominated_values(problem, n):
    for size in range(1, 5):
        setting = Setting("sms-emoa", problem, n, size=size)
        assert bool(sv.losing_pool(setting)) == any(x.can_lose for x in every_pool(setting))
