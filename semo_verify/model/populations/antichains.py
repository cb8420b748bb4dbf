"""How large a population of mutually non-dominated individuals can get."""

from itertools import islice

import numpy as np
from scipy.sparse import csgraph, csr_array

from semo_verify._base.errors import LimitError, whole_number
from semo_verify.model.dominance import Point, ranks_of
from semo_verify.model.names import as_problem
from semo_verify.model.setting import MOST_BITS

MOST_VALUES = 6000


def largest_antichain(problem: object, n: int, *, objectives: int | None = None) -> list[Point]:
    """A largest set of mutually incomparable fitness values. It can be larger than the front.

    By Dilworth's and König's theorems, it is what a least vertex cover of the graph of strict
    dominance leaves out. The problem may have up to 6,000 distinct values.

    >>> len(largest_antichain("ojzj", 8, objectives=4))
    12
    """
    function = as_problem(problem, objectives)
    function.check_size(whole_number("n", n, least=1, most=MOST_BITS))
    values = sorted(islice(function.values(n), MOST_VALUES + 1))
    if len(values) > MOST_VALUES:
        raise LimitError(f"{function} has over {MOST_VALUES:,} values for n = {n}; use a smaller n")
    above = ~np.eye(len(values), dtype=bool)
    for ranks in ranks_of(values).T:
        above &= ranks[:, None] >= ranks
    partner = csgraph.maximum_bipartite_matching(csr_array(above), perm_type="row")
    # Alternating paths from the unmatched upper ends.
    upper, lower = np.ones(len(values), bool), np.zeros(len(values), bool)
    upper[partner[partner >= 0]] = False
    fresh = np.flatnonzero(upper)
    while len(fresh):
        reached = above[fresh].any(axis=0) & ~lower
        lower |= reached
        fresh = partner[reached]
        upper[fresh] = True
    return [values[k] for k in np.flatnonzero(upper & ~lower)]
