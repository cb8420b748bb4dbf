"""Section 2: the two problems, and the algorithms' survival selection."""

from itertools import islice, pairwise, product

from semo_verify import Setting, by_depth, claim, each, generations, lotz, oneminmax


def strings(up_to):
    return (bits for n in range(1, up_to + 1) for bits in product((0, 1), repeat=n))


def dominates(a, b):
    return a != b and a[0] >= b[0] and a[1] >= b[1]


@claim(
    "section-2-fronts",
    """Every string is Pareto optimal for OneMinMax, and exactly the strings 1^i 0^(n-i) are for
    LOTZ. Both fronts are the points (i, n-i).""",
)
def test_pareto_sets_and_fronts():
    up_to = by_depth(6, 12, 14)
    for n in each(range(1, up_to + 1), f"n <= {up_to}, all strings"):
        cube = list(product((0, 1), repeat=n))
        path = {(1,) * i + (0,) * (n - i) for i in range(n + 1)}
        for problem, pareto_set in (oneminmax, set(cube)), (lotz, path):
            values = set(map(problem, cube))
            front = {a for a in values if not any(dominates(b, a) for b in values)}
            assert {x for x in cube if problem(x) in front} == pareto_set
            assert sorted(front) == problem.front(n) == [(i, n - i) for i in range(n + 1)]


@claim(
    "section-2-neighbours",
    "Off the front of LOTZ, a string and its Hamming neighbours are never incomparable.",
)
def test_neighbours_are_comparable():
    up_to = by_depth(6, 12, 14)
    off_front = (x for x in strings(up_to) if sum(lotz(x)) < len(x))
    for x in each(off_front, f"n <= {up_to}, all strings off the front"):
        for i in range(len(x)):
            a, b = lotz(x), lotz((*x[:i], 1 - x[i], *x[i + 1 :]))
            assert a == b or dominates(a, b) or dominates(b, a)


@claim(
    "algorithm-2-survival",
    """An offspring enters unless a member dominates it, and then removes every member that it
    weakly dominates: one of equal fitness too.""",
)
def test_survival_selection():
    settings = [Setting("gsemo", problem, n) for problem in (oneminmax, lotz) for n in (4, 9)]
    for setting in each(settings, "every generation of a run with seed 1", kind="simulated"):
        for before, after in pairwise(islice(generations(setting, seed=1), 2000)):
            members = {x.bits: x.point for x in before.population}
            new = setting.problem(after.offspring)
            if not any(dominates(old, new) for old in members.values()):
                members = {x: old for x, old in members.items() if old != new}
                members = {x: old for x, old in members.items() if not dominates(new, old)}
                members[after.offspring] = new
            assert {x.bits for x in after.population} == set(members)


@claim("algorithm-6-parents", "The modified GSEMO takes its parents from the greatest LO + TZ.")
def test_parents_of_the_modified_gsemo():
    settings = [Setting("modified-gsemo", lotz, n) for n in (8, 12, 16)]
    for setting in each(settings, "every generation of a run with seed 1", kind="simulated"):
        for before, after in pairwise(islice(generations(setting, seed=1), 1000)):
            assert sum(after.parent.point) == max(map(sum, before.population.points))
