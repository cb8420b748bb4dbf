"""FEMO beside SEMO with the paper's schemes, on LOTZ.

python examples/femo.py
"""

from semo_verify import Setting, Table, expected_time, simulate

SELECTORS = "uniform", "power-law", "tournament", "nmuar", "hdc"


def study(sizes=(10, 30, 100), runs=1000):
    rows = []
    for n in sizes:
        femo = simulate(Setting("femo", "lotz", n), runs=runs, seed=1).mean
        semos = (
            expected_time(Setting("semo", "lotz", n, selector=s), exact=False) for s in SELECTORS
        )
        rows.append((n, round(femo), *(round(semo.mean) for semo in semos)))
    notes = [f"FEMO: {runs:,} runs. SEMO: exact, with HVC(-1,-1)."]
    return Table("Mean generations on LOTZ", ("n", "femo", *SELECTORS), rows, notes)


if __name__ == "__main__":
    print(study())
