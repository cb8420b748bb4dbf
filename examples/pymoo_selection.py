"""The paper's parent selection as an operator of pymoo, here in NSGA-II on ZDT1.

    python examples/pymoo_selection.py

The operator looks at the objectives alone, so it suits problems without constraints.
"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.selection import Selection
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from semo_verify import select_parents


class DiversitySelection(Selection):
    def __init__(self, selector="power-law", measure="cdc", reference=None):
        super().__init__()
        self.scheme = {"selector": selector, "measure": measure, "reference": reference}

    def _do(self, problem, pop, n_select, n_parents, random_state=None, **kwargs):
        rows = select_parents(
            pop.get("F"), n_select * n_parents, minimise=True, rng=random_state, **self.scheme
        )
        return rows.reshape(n_select, n_parents)


def hypervolume_after(generations, selection, seed=1):
    algorithm = NSGA2(pop_size=30, selection=selection)
    result = minimize(get_problem("zdt1", n_var=6), algorithm, ("n_gen", generations), seed=seed)
    return HV(ref_point=np.array([1.1, 1.1]))(result.F)


if __name__ == "__main__":
    for name, selection in {
        "uniform": DiversitySelection("uniform"),
        "power-law, cdc": DiversitySelection("power-law", "cdc"),
        "nmuar, hvc": DiversitySelection("nmuar", "hvc", reference=(11, 11)),
    }.items():
        print(f"{name:16}{hypervolume_after(30, selection):.3f}")
