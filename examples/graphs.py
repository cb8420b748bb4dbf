"""Does diversity-based parent selection help on vertex cover and on minimum spanning trees?

python examples/graphs.py

The objectives are those of Friedrich, He, Hebbinghaus, Neumann and Witt (2010), and of Neumann and
Wegener (2006), turned so that both are maximised. numba compiles them into the simulator's loop.
"""

from itertools import combinations

import numpy as np
from numba import njit

from semo_verify import Setting, Table, simulate

BITS = 16
PATIENCE = 50  # A run fails at so many times the mean of uniform selection.
SCHEMES = [(s, m) for s in ("power-law", "tournament", "nmuar") for m in ("hvc", "cdc")]


def random_edges(vertices, edges, rng):
    """A path that connects the vertices, and random further edges."""
    others = [(a, b) for a, b in combinations(range(vertices), 2) if b > a + 1]
    path = [(a, a + 1) for a in range(vertices - 1)]
    return np.array([*path, *rng.permutation(others)[: edges - len(path)]])


def vertex_cover(rng):
    """A bit for each vertex: the vertices left out, and the edges covered."""
    edges = random_edges(BITS, 2 * BITS, rng)

    @njit
    def cover(bits):
        covered = 0
        for a, b in edges:
            covered += bits[a] | bits[b]
        return len(bits) - bits.sum(), covered

    return cover


def spanning_tree(rng, vertices=9):
    """A bit for each edge: the weight left out, and the vertices less the components."""
    edges, weights = random_edges(vertices, BITS, rng), rng.integers(1, 100, BITS)

    @njit
    def forest(bits):
        component, joined, spared = np.arange(vertices), 0, 0
        for k, (a, b) in enumerate(edges):
            spared += weights[k] * (1 - bits[k])
            old, new = component[a], component[b]
            if bits[k] and old != new:
                joined += 1
                for vertex in range(vertices):
                    component[vertex] = new if component[vertex] == old else component[vertex]
        return spared, joined

    return forest


def speedups(problem, runs):
    """Uniform selection's time to cover the front, and its ratio to each scheme's."""
    setting = Setting("gsemo", problem, BITS)
    plain = simulate(setting, runs=runs, seed=1).mean
    row = [round(plain)]
    for selector, measure in SCHEMES:
        scheme = setting.replace(selector=selector, measure=measure)
        batch = simulate(scheme, runs=runs, seed=1, budget=round(PATIENCE * plain))
        row.append(
            f"{batch.failures / runs:.1%} fail" if batch.failures else round(plain / batch.mean, 2)
        )
    return row


def study(graphs=3, runs=1000):
    rows = [
        (f"{make.__name__} {seed}", *speedups(make(np.random.default_rng(seed)), runs))
        for make in (vertex_cover, spanning_tree)
        for seed in range(1, graphs + 1)
    ]
    columns = "graph", "uniform", *(f"{selector}, {measure}" for selector, measure in SCHEMES)
    return Table(f"GSEMO: mean generations of {runs:,} runs, and the speed-ups", columns, rows)


if __name__ == "__main__":
    print(study())
