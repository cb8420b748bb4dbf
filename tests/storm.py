"""Storm's answers for an exported chain."""

import pytest

from semo_verify import export_chain

TIME, SUCCESS = 'R{"generations"}=? [F "done"]', 'P=? [F "done"]'


def exported(setting, format, folder):
    path = folder / f"chain.{format}"
    path.write_text("".join(export_chain(setting, format)))
    return path


def solve_with_storm(path, query=TIME, *, exact=True):
    stormpy = pytest.importorskip("stormpy")
    numbers = stormpy.Rational if exact else float
    if path.suffix == ".drn":
        model = stormpy.build_model_from_drn[numbers](str(path))
    else:
        model = stormpy.build_model[numbers](stormpy.parse_prism_program(str(path)))
    result = stormpy.model_checking(model, stormpy.parse_properties(query)[0])
    return result.get_value(model.initial_states[0])
