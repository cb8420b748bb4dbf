"""The paper's open question: how much do its schemes save inside SMS-EMOA and NSGA-II?

python examples/fixed_size_selection.py [PLOT.svg]
"""

import sys

from semo_verify import Setting, Table, expected_time, simulate

SELECTORS = "uniform", "power-law", "tournament", "nmuar"
SIZES = {"sms-emoa": "n+1", "nsga2": "4*(n+1)"}


def settings(algorithm, n, size):
    return [Setting(algorithm, "oneminmax", n, size=size, selector=s) for s in SELECTORS]


def row(means, digits=2):
    return round(means[0], digits), *(round(means[0] / mean, 2) for mean in means[1:])


def exact(cases=(("sms-emoa", 3, 4), ("sms-emoa", 6, 7), ("nsga2", 3, 6))):
    rows = [
        (*case, *row([expected_time(s, exact=False).mean for s in settings(*case)]))
        for case in cases
    ]
    title = "OneMinMax, HVC(-1,-1): exact generations, and the speed-ups"
    return Table(title, ("algorithm", "n", "size", *SELECTORS), rows)


def simulated(algorithm, sizes=(10, 25, 50, 100, 200), runs=200):
    def means(n):
        chosen = settings(algorithm, n, SIZES[algorithm])
        return [simulate(setting, runs=runs, seed=1, jobs=-1).mean for setting in chosen]

    title = f"{algorithm}, size {SIZES[algorithm]}"
    rows = [(n, *row(means(n), None)) for n in sizes]
    return Table(title, ("n", *SELECTORS), rows, [f"Generations of {runs} runs, and the speed-ups"])


def plot(tables, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    for axes, table in zip(figure.subplots(1, len(tables), sharey=True), tables, strict=True):
        sizes, _, *speedups = zip(*table.rows, strict=True)
        for name, values, marker in zip(SELECTORS[1:], speedups, "osD", strict=True):
            axes.plot(sizes, values, marker=marker, markersize=4, label=name)
        axes.set(title=table.title, xlabel="n")
        axes.grid(alpha=0.25)
    figure.axes[0].set_ylabel("speed-up over uniform selection")
    figure.axes[0].legend()
    figure.savefig(path, metadata={"Date": None} if str(path).endswith(".svg") else None)


if __name__ == "__main__":
    tables = list(map(simulated, SIZES))
    print(exact(), *tables, sep="\n\n")
    if sys.argv[1:]:
        plot(tables, sys.argv[1])
