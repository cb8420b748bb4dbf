"""What to ask of any measure or selector. `--measure` and `--selector` put yours in."""

from itertools import product

from semo_verify import (
    Setting,
    SymbolicSetting,
    Table,
    assume,
    by_depth,
    claim,
    each,
    for_all,
    measures_under_test,
    note,
    selectors_under_test,
    stagnation_path,
    worst_populations,
)

from .statements import P_GOOD, favours_diversity

FAVOURING = claim(
    "definition-4.2",
    """The measure is diversity-favouring on the front: apart from 0^n and 1^n, every good member
    scores more than every bad one.""",
    general=["measure"],
)


@FAVOURING
def test_the_measure_favours_diversity_for_every_n():
    for measure in measures_under_test():
        SymbolicSetting("gsemo", "oneminmax", measure=measure, strict=False).favours_diversity()


@FAVOURING
@for_all(selectors=["uniform"], up_to=10)
def test_the_measure_favours_diversity(snapshot):
    favours_diversity(snapshot)


GOOD_PARENT = claim(
    "p-good",
    "Until the front is covered, every population on it has a chance of a good parent.",
    general=["measure", "selector"],
)


@GOOD_PARENT
def test_a_good_parent_is_possible_for_every_n():
    for selector, measure in product(selectors_under_test(), measures_under_test()):
        run = SymbolicSetting(
            "gsemo", "oneminmax", selector=selector, measure=measure, strict=False
        )
        run.p_good(P_GOOD.get(selector))  # For another selector, a bound is looked for.


@GOOD_PARENT
@for_all(selectors=selectors_under_test, up_to=8)
def test_a_good_parent_is_possible(snapshot):
    assume(not snapshot.population.covers_front)
    assert snapshot.p_good > 0, "only bad parents are picked"


@GOOD_PARENT
def test_worst_p_good():
    sizes = by_depth((3, 6), (4, 8), (4, 8, 12))
    parts, rows = product(selectors_under_test(), measures_under_test()), []
    for selector, measure in parts:
        cases = [worst_populations(n, measure, selector)[0] for n in sizes]
        for worst in each(cases, "the worst population, for some n"):
            assert worst.p_good > 0, "only bad parents are picked"
        f1 = " ".join(map(str, worst.population.f1))
        rows.append((str(selector), str(measure), *(float(case.p_good) for case in cases), f1))
    columns = "selector", "measure", *(f"n = {n}" for n in sizes), "f1 of the last"
    note(Table("The worst p_good", columns, rows))


@claim(
    "no-stagnation",
    "SEMO cannot stagnate, on OneMinMax or on LOTZ. (Under global mutation, no run can.)",
    general=["measure", "selector"],
)
def test_semo_cannot_stagnate():
    up_to = by_depth(6, 12, 30)
    lines = (
        range(1, up_to + 1),
        ("oneminmax", "lotz"),
        selectors_under_test(),
        measures_under_test(),
    )
    settings = (Setting("semo", p, n, selector=s, measure=m) for n, p, s, m in product(*lines))
    paths = ((setting, stagnation_path(setting)) for setting in settings)
    cases = ((setting, setting.snapshot(path[-1]) if path else None) for setting, path in paths)
    for _, stuck in each(
        cases, f"n <= {up_to}, every population that a run can reach", kind="exact"
    ):
        assert stuck is None, "a run can reach this population, and never leaves it"
