import runpy
from pathlib import Path

import numpy as np
import pytest

pymoo = pytest.importorskip("pymoo.core.population")
EXAMPLE = str(Path(__file__).parent.parent / "examples" / "pymoo_selection.py")


def test_pymoo_nears_the_front_with_each_scheme(capsys):
    runpy.run_path(EXAMPLE, run_name="__main__")
    volumes = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]
    assert len(volumes) == 3
    assert all(0.5 < volume < 0.877 for volume in volumes)  # The whole front has 0.8767.


def test_the_operator_minimises_and_follows_pymoos_generator():
    operator = runpy.run_path(EXAMPLE)["DiversitySelection"]("hdc")
    population = pymoo.Population.new(F=np.array([[5.0, 5], [0, 2], [1, 1], [2, 0]]))
    first, again = (
        operator.do(None, population, 20, 2, to_pop=False, random_state=np.random.default_rng(1))
        for _ in range(2)
    )
    assert first.shape == (20, 2)
    assert set(first.flat) == {1, 3}
    assert (first == again).all()
