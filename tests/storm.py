"""Storm's answers for an exported chain."""

import re

import pytest

from semo_verify import export_chain

TIME, SUCCESS = 'R{"generations"}=? [F "done"]', 'P=? [F "done"]'


def exported(setting, format, folder):
    path = folder / f"chain.{format}"
    path.write_text("".join(export_chain(setting, format)))
    return path


def in_decimals(path):
    """A copy of a DRN file with each fraction as the nearest double, as a float model would be."""
    copy = path.with_stem("decimals")
    text = re.sub(r" : (\d+)/(\d+)", lambda m: f" : {int(m[1]) / int(m[2])!r}", path.read_text())
    copy.write_text(text)
    return copy


def solve_with_storm(path, query=TIME, *, exact=True):
    stormpy = pytest.importorskip("stormpy")
    numbers = stormpy.Rational if exact else float
    if path.suffix == ".drn":
        model = stormpy.build_model_from_drn[numbers](str(path))
    else:
        model = stormpy.build_model[numbers](stormpy.parse_prism_program(str(path)))
    result = stormpy.model_checking(model, stormpy.parse_properties(query)[0])
    return result.get_value(model.initial_states[0])
