"""Seeded random problems of block counts, and the comparison of their bounds with exact times.

As a program it makes the sweep: python -m tests.proofs.random_counts FIRST_SEED LAST_SEED
"""

import math
import sys
from collections import Counter
from contextlib import suppress
from random import Random

from semo_verify import LimitError, Setting, bound, count_problem, expected_time

PLACES = "2", "3", "n // 2", "n // 3", "n - 3", "n - 4", "n - n // 4"
RISING = "x", "x", "2 * x", "3 * x + 1", "x // 2", "x * x", "min(x, n - 2)"
BLOCKS = "n // 2, n - n // 2", "n // 2, n // 2", "n // 3, n - n // 3"


def stretch(rng):
    start, width = rng.choice(PLACES), rng.randint(1, 3)
    return rng.choice(
        [f"{start} - {width} < x <= {start}", f"0 < x <= {width}", f"n - {width} <= x < n"]
    )


def obstacle(rng):
    """A line of code that makes a hole, a plateau or a trap."""
    place = rng.choice(PLACES)
    return rng.choice(
        [
            f"if {stretch(rng)}: return -1, -1",
            f"if {stretch(rng)}: return -x, x - n",
            f"if x % {rng.randint(2, 3)} == 1: return -1, -1",
            f"if {place} < x <= {place} + {rng.randint(1, 2)}: x = {place}",
            f"if {stretch(rng)}: return x - n, 4 * n * n - x",
            f"if x == {place}: return x + {rng.randint(1, 3)}, n - x + {rng.randint(1, 3)}",
        ]
    )


def source(seed):
    rng = Random(seed)
    if rng.random() < 0.85:
        first, second = rng.choice(RISING), rng.choice(RISING).replace("x", "(n - x)")
        lines = [*(obstacle(rng) for _ in range(rng.randint(1, 2))), f"return {first}, {second}"]
        return "\n    ".join(["def f(n, x):", *lines])
    weights = [rng.randint(1, 2) for _ in range(3)]
    lines = [f"if x == {rng.randint(1, 2)}: return a - n, a - 3 * n"] * (rng.random() < 0.6)
    lines.append("return {} * a + x, {} * a - {} * x".format(*weights))
    return (
        "\n    ".join(["def f(n, a, x):", *lines])
        + f"\nf.blocks = lambda n: ({rng.choice(BLOCKS)})"
    )


def problem(seed):
    names = {}
    exec(source(seed), names)
    return count_problem(names["f"])


def exact_times(algorithm, function, found, last, **parts):
    """For each n up to `last` that the theorem covers."""
    for n in range(found.from_n, last + 1):
        if all(condition.subs("n", n) for condition in found.conditions):
            with suppress(LimitError):
                setting = Setting(algorithm, function, n, **parts)
                yield n, float(expected_time(setting, exact=False).mean)


def compared(seed):
    """What was proved, and with how many exact times it agrees."""
    algorithm, function = "semo" if seed % 8 == 7 else "gsemo", problem(seed)
    found = bound(algorithm, function)
    if found.upper is None and not found.stagnates:
        return f"{algorithm}: {'witness' if found.stagnating else 'nothing'}", 0
    times = dict(exact_times(algorithm, function, found, 6 if "blocks" in source(seed) else 8))
    for n, time in times.items():
        if found.stagnates:
            assert time == math.inf, source(seed)
        else:
            assert time <= found.upper.subs("n", n), source(seed)
    is_direct = found.upper is not None and found.upper.subs("n", 100) > 10**150
    kind = "stagnates" if found.stagnates else "direct jump" if is_direct else "bound"
    return f"{algorithm}: {kind}", len(times)


if __name__ == "__main__":
    tally = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        try:
            outcome, count = compared(seed)
        except Exception as error:
            outcome, count = f"FAILED with {type(error).__name__}", 0
        tally.update({outcome: 1, "exact times": count})
        print(seed, outcome, count, dict(tally), flush=True)
