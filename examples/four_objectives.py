"""Does diversity-based parent selection help on OneMinMax with four objectives, under HVC?

python examples/four_objectives.py
"""

from semo_verify import Setting, Table, expected_time, simulate

SELECTORS = "uniform", "power-law", "tournament", "nmuar"


def mean_time(setting, runs):
    if setting.n <= 4:
        return expected_time(setting, exact=False).mean
    return simulate(setting, runs=runs, seed=1, jobs=-1).mean


def study(sizes=(4, 8, 12, 16, 20), runs=200):
    rows = []
    for n in sizes:
        settings = (Setting("gsemo", "oneminmax", n, objectives=4, selector=s) for s in SELECTORS)
        plain, *others = (mean_time(setting, runs) for setting in settings)
        rows.append((n, round(plain), *(round(plain / mean, 2) for mean in others)))
    notes = [f"Exact for n = 4, and otherwise from {runs} runs."]
    return Table("GSEMO: mean generations, and the speed-ups", ("n", *SELECTORS), rows, notes)


if __name__ == "__main__":
    print(study())
