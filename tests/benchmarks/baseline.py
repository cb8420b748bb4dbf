"""A plain compiled GSEMO that does every generation. It shares no code with the product.

Like the fastest public one, it mutates in place and evaluates incrementally. It knows uniform
selection, and the power law with HVC(-1,-1), whose table it rebuilds after each change.
"""

import numpy as np
from numba import njit


@njit(cache=True)
def _power_law_table(f1, f2, mu):
    scores = np.empty(mu, np.int64)
    for k in range(mu):
        scores[k] = (f1[k] - (f1[k - 1] if k else -1)) * (f2[k] - (f2[k + 1] if k + 1 < mu else -1))
    order, weights, start = np.argsort(-scores), np.empty(mu), 0
    while start < mu:
        stop, share = start, 0.0
        while stop < mu and scores[order[stop]] == scores[order[start]]:
            stop += 1
            share += 1 / stop**2
        weights[order[start:stop]] = share / (stop - start)
        start = stop
    return np.cumsum(weights)


@njit(cache=True, inline="always")
def _lotz(x, ones, zeros):
    """The fitness of x, which is known to be at least (ones, zeros)."""
    while ones < len(x) and x[ones]:
        ones += 1
    while zeros < len(x) and not x[-1 - zeros]:
        zeros += 1
    return ones, zeros


@njit(cache=True)
def _insert(f1, f2, mu, a, b):
    kept = 0
    for k in range(mu):
        if f1[k] > a or f2[k] > b:
            f1[kept], f2[kept], kept = f1[k], f2[k], kept + 1
    k = kept
    while k and f1[k - 1] > a:
        f1[k], f2[k], k = f1[k - 1], f2[k - 1], k - 1
    f1[k], f2[k] = a, b
    return kept + 1


@njit(cache=True)
def _run(n, lotz, power_law, replace):
    strings = np.zeros((n + 1, n), np.int8)  # A member's row is its f1.
    f1, f2, flips = np.zeros(n + 2, np.int64), np.zeros(n + 2, np.int64), np.zeros(n, np.int64)
    x = (np.random.random(n) < 0.5).astype(np.int8)
    f1[0], f2[0] = _lotz(x, 0, 0) if lotz else (x.sum(), n - x.sum())
    strings[f1[0]] = x
    mu, time, table = 1, 0, np.ones(1)
    while mu <= n:
        time += 1
        if power_law:
            parent = np.searchsorted(table, np.random.random() * table[-1])
        else:
            parent = np.random.randint(mu)
        row, a, b, count = f1[parent], f1[parent], f2[parent], 0
        position = np.random.geometric(1 / n) - 1
        while position < n:
            strings[row, position] ^= 1
            flips[count], count = position, count + 1
            if lotz:
                a, b = min(a, position), min(b, n - 1 - position)
            else:
                a += 2 * strings[row, position] - 1
            position += np.random.geometric(1 / n)
        a, b = _lotz(strings[row], a, b) if lotz else (a, n - a)
        k = np.searchsorted(f1[:mu], a)
        is_new = k == mu or f2[k] < b
        enters = is_new or (replace and f1[k] == a and f2[k] == b)
        if enters and a != row:
            for i in range(n):
                strings[a, i] = strings[row, i]
        if not enters or a != row:
            for i in range(count):
                strings[row, flips[i]] ^= 1
        if is_new:
            mu = _insert(f1, f2, mu, a, b)
            table = _power_law_table(f1, f2, mu) if power_law else table
    return time


@njit(cache=True)
def _runs(runs, seed, n, lotz, power_law, replace):
    np.random.seed(seed)
    return np.array([_run(n, lotz, power_law, replace) for _ in range(runs)])


def baseline_times(setting, runs, seed=1):
    words = setting.words()
    assert (words["algorithm"], words["measure"]) == ("gsemo", "hvc(-1,-1)")
    lotz = ["oneminmax", "lotz"].index(words["problem"]) == 1
    power_law = ["uniform", "power-law"].index(words["selector"]) == 1
    return _runs(runs, seed, setting.n, lotz, power_law, setting.equal == "replace")


@njit(cache=True)
def _run_with_four_objectives(n):
    """Uniform GSEMO on OneMinMax. A table by the ones in each half says who has a value."""
    half = n // 2
    strings, flips = np.zeros(((half + 1) ** 2, n), np.int8), np.zeros(n, np.int64)
    members, is_present = np.zeros(len(strings), np.int64), np.zeros(len(strings), np.bool_)
    x = (np.random.random(n) < 0.5).astype(np.int8)
    members[0] = x[:half].sum() * (half + 1) + x[half:].sum()
    strings[members[0]], is_present[members[0]] = x, True
    mu, time = 1, 0
    while mu < len(members):
        time += 1
        row = value = members[np.random.randint(mu)]
        count, position = 0, np.random.geometric(1 / n) - 1
        while position < n:
            flips[count], count = position, count + 1
            value += (1 - 2 * strings[row, position]) * (half + 1 if position < half else 1)
            position += np.random.geometric(1 / n)
        if count:
            for i in range(n):
                strings[value, i] = strings[row, i]
            for i in range(count):
                strings[value, flips[i]] ^= 1
        if not is_present[value]:
            members[mu], is_present[value], mu = value, True, mu + 1
    return time


@njit(cache=True)
def times_with_four_objectives(n, runs):
    np.random.seed(1)
    return np.array([_run_with_four_objectives(n) for _ in range(runs)])
