"""Files as people save them give the clean file's result, or a message with line and cause."""

import io
import sys
from fractions import Fraction

import pytest
from openpyxl import Workbook

from semo_verify._base.errors import InputError, LimitError
from semo_verify.reading import (
    PointSet,
    Runtimes,
    limits,
    read_populations,
    read_runtimes,
)

POINTS = ((Fraction(1, 10), 20), (3, Fraction(-9, 2)))
RUN_HEADER = (
    "format,algorithm,problem,n,selector,measure,equal,mutation,code,engine,budget,seed,run,"
    "outcome,generations,evaluations,covered\n"
)


def run_row(outcome="finished", time=12, budget="500", version=1):
    setting = f'{version},gsemo,lotz,10,hdc,"hvc(-1,-1)",replace,standard,,fast,{budget}'
    return f"{setting},7,0,{outcome},{time},{time + 1},11\n"


def xlsx(*sheets):
    book, file = Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "data"
        if isinstance(content, list):
            content = xlsx(content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        "0.1 20\n3 -4.5",
        "  .1\t\t20\n3   -4.5\n",
        "0.1\t20\t\n3\t-4.5\t\n",
        "0.1, 20,\n3, -4.5,\n",
        "0.1,\t20\n3,\t-4.5\n",
        "0.1 20;\n3 -4.5;\n",
        "1.0e-001 2E+001\n+3. \u22124.50\n",
        "1/10 20\n6/2 -9/2\n",
        "0,1 20\n3 -4,5\n",
        "sep=;\n0,1;20\n3;-4,5\n",
        '"0,1" ,20\n3,"-4,5"\n',
        "# made by, say, 3 runs\n0.1 20 # best\n# more\n3 -4.5\n",
        "Front of run 3\n0.1 20\n3 -4.5\n",
        "2024-01-05 results\n\nx y\n0.1 20\n3 -4.5\n",
        'The "best" front,,\nname,f1,f2\nrun #1,0.1,20\n"two,\nlines",3,-4.5\n',
        "Objective 1\tObjective 2\tnote\n0.1\t20\t\n3\t-4.5\tsee 2, 3\n",
        "f2,f1\n20,0.1\n-4.5,3\n",
        ",0,1\n0,0.1,20\n1,3,-4.5\n",
        "0.1 20\r\r\n3 -4.5\r\r\n\x1a",
        "Größe;Maß\r0,1;20\r3;-4,5\r".encode("cp1252"),
        "0.1 20\n3 -4.5\n".encode("utf-16-be"),
        [["Results"], [], [None, "x", "y"], [None, 0.1, 20], [None, "3", -4.5]],
    ],
)
def test_saved_forms_give_the_same_points(saved, content):
    assert [found.points for found in read_populations(saved(content))] == [POINTS]


def test_sets_keep_order_duplicates_and_lines(saved):
    assert read_populations(saved("x y\n\n2 1\n2 1\n\n\n1 2\n#\n0 0\n")) == [
        PointSet(((2, 1), (2, 1)), (), (3, 4)),
        PointSet(((1, 2),), (), (7,)),
        PointSet(((0, 0),), (), (9,)),
    ]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0011\n1010\n", {}),
        ("name,bits\na,0011\nb,1010\n", {}),
        ("0011 2 2\n1010 2 2\n", {"bits": True}),
        ("x,f\n0011,2\n1010,2\n", {"columns": ["X"]}),
        ("0 0 1 1\n1 0 1 0\n", {"bits": True}),
        ([["0011"], ["1010"]], {}),
    ],
)
def test_bit_strings_keep_leading_zeros(saved, content, options):
    (found,) = read_populations(saved(content), **options)
    assert (found.strings, found.points) == (("0011", "1010"), ())


@pytest.mark.parametrize(
    ("content", "options", "point"),
    [
        ("a,b,c\n1,2,3\n", {"columns": ["c", "1"]}, (3, 1)),
        ("0011 2 5\n", {"bits": False}, (2, 5)),
        ("1,234\n", {}, (1, 234)),
        ("1,234;5\n", {"decimal": "."}, (1234, 5)),
        ("1,234;5\n", {"decimal": ","}, (Fraction("1.234"), 5)),
        ("1,234;0,5\n", {}, (Fraction("1.234"), Fraction(1, 2))),
    ],
)
def test_flags_and_other_values_settle_a_file(saved, content, options, point):
    assert read_populations(saved(content), **options)[0].points == (point,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *[
            (f"{row}\n3 4\n5 6\n", "line 1")
            for row in ("1x 2", "1", "1 2 3", "abc 2", "NA NA", "1O 2O", "#N/A 2", "x 1 2")
        ],
        ("a,,\nb,1,2\nc,3,4\n", "line 1.*empty"),
        ("x y\nabc def\n1 2\n", "line 2.*'abc'"),
        ("1 2\n3 4\n5\n", "line 3.*other rows have 2"),
        ("1 2\n" * 300 + "1 2 3\n", "line 301"),
        ("1 2\nnan 3\n", "line 2.*finite"),
        ("-inf 2\n1 3\n", "line 1.*finite"),
        ("1/0 2\n", "line 1.*zero"),
        ("1 2 3\n4 5 6\n", "line 1.*two objectives.*--columns"),
        ("1,234;5\n", "line 1.*ambiguous.*--decimal"),
        ("1.234;5\n", "line 1.*ambiguous.*--decimal"),
        ("1.5;2\n1,234;5\n", "line 2.*ambiguous"),
        ("1.5;2\n2,5;5\n", "line 2.*decimal mark"),
        ("0011 2\n", "line 1.*--bits or --points"),
        ("1010\n11\n", "line 2.*leading zeros"),
        ("1010\n1012\n", "line 2.*not a bit string"),
        ("1010\n1.01E+15\n", "line 2.*leading zeros"),
        ([[1010], [1100]], "line 1.*leading zeros"),
        ([[1, 2], ["=A1+1", "=B1+1"]], "line 2.*formula"),
        ('1,2\n"3,4\n5,6\n', "line 2.*quotation"),
        ("a,1,2\nTotal,1,2\n", "line 2.*summary"),
        ("", "no data"),
        ("x y\n", "no data"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
        (b"PK\x03\x04junk", "xlsx"),
    ],
)
def test_damaged_or_ambiguous_populations_are_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_populations(saved(content))


@pytest.mark.parametrize(
    "options",
    [{"columns": ["x", "x"]}, {"columns": ["x", "9"]}, {"columns": ["x"], "bits": False}],
)
def test_bad_columns_name_the_flag(saved, options):
    with pytest.raises(InputError, match="--columns"):
        read_populations(saved("x y\n1 2\n"), **options)


@pytest.mark.parametrize(
    ("comment", "sets"),
    [("# ---", 2), ("# Run 2", 2), ("# start_trial(1) :", 2), ("# outlier of run 2", 1)],
)
def test_only_comments_that_label_a_set_end_one(saved, comment, sets):
    assert len(read_populations(saved(f"1 2\n{comment}\n3 4\n"))) == sets
    assert len(read_populations(saved([[1, 2], [comment], [3, 4]]))) == sets


def test_two_sheets_of_numbers_are_refused(saved):
    with pytest.raises(InputError, match="both hold numbers"):
        read_populations(saved(xlsx([[1, 2]], [[3, 4]])))


@pytest.mark.parametrize(
    ("content", "options", "column"),
    [
        ("1200\n\n987\n", {}, None),
        ("1.2e3\n987.0\n", {}, None),
        ("Runs for n = 10\nGenerations to cover\n1200\n987\n", {}, "Generations to cover"),
        ("run;time;Generations\n1;0,5;1200\n2;0,7;987\n", {}, "Generations"),
        ("name,T\nrun 1,1200\nrun 2,987\n", {}, "T"),
        ("a b\n1 1200\n2 987\n", {"column": "b"}, "b"),
        ("1,1200\n2,987\n", {"column": "2"}, None),
        ("1,200\n987\n", {"decimal": "."}, None),
        ("1.200\n987\n", {"decimal": ","}, None),
        ("1200,0\n987,0\n", {"decimal": ","}, None),
        ("runtime\n1200,0\n987,0\n", {}, "runtime"),
        ([["seed", "evaluations"], [1, 1200.0], [2, 987]], {}, "evaluations"),
    ],
)
def test_saved_forms_give_the_same_runtimes(saved, content, options, column):
    assert read_runtimes(saved(content), **options) == Runtimes((1200, 987), None, None, column)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *[
            (f"{row}\n30\n40\n", "line 1")
            for row in ("12O", "O12", ">1000", "timeout", "about 12", "12 13", "-3", "12.5", "4/2")
        ],
        ("generations\nabc\n12\n", "line 2"),
        ("1,234\n2,345\n", "line 1.*ambiguous.*--decimal"),
        ("generations\n987\n1,234\n", "line 3.*ambiguous"),
        ("1.000\n", "line 1.*ambiguous"),
        ("a,b\n1,2\n", "1 'a', 2 'b' with --column"),
        ("[1, 2, 3]\n", "--column"),
        ("run,runtime\n1,12 s\n2,13 s\n", "--column"),
        ("run\n1\n2\n", "--column"),
        (RUN_HEADER + run_row(version=3), "line 2.*format 3.*upgrade"),
        (RUN_HEADER + run_row() + run_row(version=3), "line 3.*format 3"),
        (RUN_HEADER + run_row() + run_row(budget="9"), "2 groups: budget=500 .*budget=9 "),
        (RUN_HEADER + run_row() + run_row("done"), "line 3.*outcome"),
        (RUN_HEADER + run_row() * 2 + run_row()[:-6], "line 4"),
    ],
)
def test_damaged_or_ambiguous_runtimes_are_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_runtimes(saved(content))


def test_run_files_count_failures(saved):
    path = saved(RUN_HEADER + run_row("stagnated") + run_row(time=7) + run_row("unfinished"))
    assert read_runtimes(path) == Runtimes((7,), 2, 500, "generations")
    assert read_runtimes(path, column="evaluations") == Runtimes((8,), 2, 500, "evaluations")


def test_joined_run_files_without_a_budget(saved):
    path = saved((RUN_HEADER + run_row(budget="")) * 2)
    assert read_runtimes(path) == Runtimes((12, 12), 0, None, "generations")


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("5\n6\n".encode("utf-16"))))
    assert read_runtimes("-").times == (5, 6)


@pytest.mark.parametrize(("name", "message"), [("missing", "cannot be read"), ("", "folder")])
def test_paths_that_are_no_files(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read_runtimes(tmp_path / name)


@pytest.mark.parametrize(
    "text", ["1e999999999", "1e-401", "9" * 501, "1e19", "1 " * 2001, "x" * 100_001], ids=len
)
def test_limits_on_numbers_and_lines(saved, text):
    with pytest.raises(LimitError) as caught:
        read_runtimes(path := saved(text))
    assert len(str(caught.value)) < len(str(path)) + 150


@pytest.mark.parametrize("limit", ["FILE_BYTES", "WORKBOOK_BYTES", "WORKBOOK_CELLS", "LINES"])
def test_limits_on_size(saved, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(LimitError):
        read_runtimes(saved([[1], [2]]))
