"""What runtimes tell about how they were recorded, whatever the algorithm: caps, repeats, steps.

Each sign is reported only if independent, uncapped runs would show it less than once in a million.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from semo_verify.markov.solving.floating import Floats

_RARE = 1e-6
_LEAST_REPEATS = 3


def common_step(times: Floats) -> int:
    """The number that all times are multiples of, unless that may be chance. Otherwise 1."""
    values = np.unique(times).astype(np.int64)
    step = int(np.gcd.reduce(values, initial=0)) or 1
    return step if (len(values) - 1) * math.log(step) > -math.log(_RARE) else 1


def looks_capped(times: Floats) -> bool:
    """Whether far more runs share the greatest time than any of the next lower ones."""
    values, counts = np.unique(times, return_counts=True)
    if len(values) < 2 or (ties := counts[-1] // counts[-4:-1].max()) < 2:
        return False
    step = common_step(times)
    # The last runs end at a rate of a few for each standard deviation.
    tie = min(4 * step / float(times.std()), 1)
    digits = str(int(values[-1]) // step)
    return bool(tie ** (ties - 1) * 0.1 ** (len(digits) - len(digits.rstrip("0"))) < _RARE)


def without_repeats(times: Floats) -> Floats:
    """Each run once, if some were made with one seed or were copied."""
    if len(np.unique(times)) < 2:
        return times
    return next(_shortened(times), times)


def _shortened(times: Floats) -> Iterator[Floats]:
    values, firsts, counts = np.unique(times, return_index=True, return_counts=True)
    copies = int(np.gcd.reduce(counts))
    if len(values) * math.log(copies) > -math.log(_RARE):
        yield np.repeat(values, counts // copies)
    if (copied := _copied_stretches(times, counts)).any():
        yield times[~copied]
    # No law of a runtime is more crowded than a few values in each step of its narrowest half.
    ordered, half = np.sort(times), len(times) // 2
    width = float((ordered[half:] - ordered[: len(times) - half]).min()) / common_step(times)
    expected, repeats = math.comb(len(times), 2) / (width + 1), len(times) - len(values)
    is_sparse = expected < len(times) / 10 and repeats >= _LEAST_REPEATS
    if is_sparse and stats.poisson.sf(repeats - 1, expected) < _RARE:
        yield times[np.sort(firsts)]


def _copied_stretches(times: Floats, counts: np.ndarray) -> np.ndarray:
    """Marks the later copies of a stretch of runs. Sorted stretches recur for other reasons."""
    copied = np.zeros(len(times), bool)
    match = float(((counts / len(times)) ** 2).sum())
    length = max(math.ceil(math.log(_RARE / len(times) ** 2) / math.log(match)), 3)
    if length > min(len(times) // 2, 100):
        return copied
    windows = sliding_window_view(times, length)
    firsts = set(np.unique(windows, axis=0, return_index=True)[1].tolist())
    for start in set(range(len(windows))) - firsts:
        steps = np.diff(windows[start])
        if steps.min() < 0 < steps.max():
            copied[start : start + length] = True
    return copied
