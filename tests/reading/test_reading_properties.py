"""Properties of the file reader over generated files."""

import contextlib
import io
from decimal import Decimal
from fractions import Fraction
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from semo_verify._base.errors import InputError
from semo_verify.reading import read_populations, read_runtimes

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

decimals = st.builds(lambda n: Decimal(n).scaleb(-2), st.integers(-(10**7), 10**7))
separators = st.sampled_from([" ", "   ", "\t", ",", ", ", ";"])
FRAGMENTS = [*'0011259 \t,;.\n\n\n"#-/ex', "nan", "1,234", "generations", "outcome", "\u00b2"]


def read(reader, data, **options):
    with patch("sys.stdin", io.TextIOWrapper(io.BytesIO(data))):
        return reader("-", **options)


@st.composite
def files(draw, sets, header, marks="."):
    separator = draw(separators)
    mark = "." if "," in separator else draw(st.sampled_from(marks))
    ending = draw(st.sampled_from(["", separator]))
    lines = draw(st.sampled_from([[], ["# 1 note"], ["Results of run 7", ""]]))
    lines = lines + draw(st.sampled_from([[], [separator.join(header) + ending]]))
    for rows in sets:
        lines += [separator.join(map(str, row)).replace(".", mark) + ending for row in rows] + [""]
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines)
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])))


def sets_of(rows):
    return st.lists(st.lists(rows, min_size=1, max_size=4), min_size=1, max_size=3)


@seeded
@given(sets_of(st.tuples(decimals, decimals)), st.data())
def test_points_survive_any_way_of_saving(sets, data):
    found = read(read_populations, data.draw(files(sets, ["f1", "f2"], ".,")))
    assert [one.points for one in found] == [
        tuple((Fraction(x), Fraction(y)) for x, y in rows) for rows in sets
    ]


@seeded
@given(sets_of(st.tuples(st.text("01", min_size=5, max_size=5))), st.data())
def test_bit_strings_survive_any_way_of_saving(sets, data):
    found = read(read_populations, data.draw(files(sets, ["bits"])))
    assert [one.strings for one in found] == [tuple(text for (text,) in rows) for rows in sets]


@seeded
@given(sets_of(st.tuples(st.integers(0, 10**9))), st.data())
def test_runtimes_survive_any_way_of_saving(sets, data):
    found = read(read_runtimes, data.draw(files(sets, ["generations"])))
    assert found.times == tuple(time for rows in sets for (time,) in rows)


@seeded
@given(st.lists(st.tuples(decimals, decimals), min_size=2, max_size=4), st.data())
def test_a_stray_character_never_drops_a_row(rows, data):
    lines = [f"{x} {y}" for x, y in rows]
    row = data.draw(st.integers(0, len(lines) - 1))
    at = data.draw(st.integers(0, len(lines[row])))
    lines[row] = lines[row][:at] + data.draw(st.sampled_from('xO?"*')) + lines[row][at:]
    with pytest.raises(InputError, match="line"):
        read(read_populations, "\n".join(lines).encode())


@seeded
@given(
    st.binary() | st.lists(st.sampled_from(FRAGMENTS), max_size=30).map("".join).map(str.encode),
    st.sampled_from([None, ".", ","]),
    st.sampled_from([None, True, False]),
)
def test_any_bytes_give_a_result_or_an_input_error(data, decimal, bits):
    with contextlib.suppress(InputError):
        read(read_populations, data, decimal=decimal, bits=bits)
    with contextlib.suppress(InputError):
        read(read_runtimes, data, decimal=decimal)
