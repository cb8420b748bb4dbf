import re

from .declared import FOR_DEVELOPERS, FOR_USERS, ROOT, SHIPPED, library_imports, name_of, trees

DISTRIBUTIONS = {"flint": "python-flint", "markdown_it": "markdown-it-py", "z3": "z3-solver"}


def imported(*folders):
    names = (name for tree in trees(*folders).values() for name in library_imports(tree))
    modules = {name.partition(".")[0] for name in names}
    return {name_of(DISTRIBUTIONS.get(module, module)) for module in modules}


def test_users_get_what_is_imported_and_nothing_else():
    loaded_by_pytest = {"pytest-xdist"}
    assert imported(*SHIPPED) | loaded_by_pytest == set(map(name_of, FOR_USERS))


def test_developers_get_what_the_tests_and_examples_import():
    assert imported("tests", "examples") - set(map(name_of, FOR_DEVELOPERS)) == set()


def test_each_library_has_a_lowest_version_and_no_highest():
    assert [line for line in FOR_USERS if not re.fullmatch(r"[\w-]+>=[\d.]+", line)] == []


def test_each_library_is_pinned_for_the_makefile():
    pins = re.findall(r"^\S+==", (ROOT / "constraints.txt").read_text(encoding="utf-8"), re.M)
    assert set(map(name_of, pins)) == set(map(name_of, FOR_DEVELOPERS)) - {"semo-verify"}
