"""The reference programs with mistakes: each is warned of, stops at its mistake, or does what C would."""

import pytest

from cix import api
from tests.support.programs import run
from tests.support.reference import reference_file

CAUSES = {
    "01-heap-off-by-one": (5, "out of bounds"),
    "01b-heap-off-by-one-first-block": (5, "out of bounds"),
    "02-use-after-free": (9, "use after free"),
    "03-return-local": (8, "dangling pointer"),
    "04-null-read": (9, "use of a null pointer"),
    "05-no-length-prefix": (4, "bad string"),
    "11-infinite-recursion": (2, "stack overflow"),
    "12-leak": (4, "use of a null pointer"),
    "14-constant-index": (4, "out of bounds"),
    "15-sizeof-pointer": (7, "out of bounds"),
    "16-double-free": (5, "second free"),
    "17-uninitialised-pointer": (4, "use of a null pointer"),
    "20-string-plus-int": (4, "bad string"),
    "21-null-into-zero-block": (6, "use of a null pointer"),
    "22-literal-written": (1, "read-only memory"),
}


@pytest.mark.parametrize("name", CAUSES)
def test_the_program_stops_at_its_mistake(name):
    source = reference_file(f"cases/bugs/{name}.cix").read_text(encoding="utf-8")
    failure = run(source, checked=None, memory=1 << 17 if "memory.cix" in source else 1 << 14).failure
    assert (failure.location.line + 1, failure.cause.partition(":")[0]) == CAUSES[name]


AS_IN_C = {"18-byte-shift-or": "258\n", "19-octal-escape": "\x1b[2J\n"}
# Only a run shows that the search fails.
NOT_WARNED = {"04-null-read"}


def test_each_other_program_is_warned_of_or_gives_the_result_of_c():
    paths = sorted(reference_file("cases/bugs").glob("*.cix"))
    assert CAUSES.keys() | AS_IN_C.keys() <= {path.stem for path in paths}
    assert {path.stem for path in paths if not api.check(path)} == AS_IN_C.keys() | NOT_WARNED
    assert {path.stem: api.run(path).stdout for path in paths if path.stem in AS_IN_C} == AS_IN_C
