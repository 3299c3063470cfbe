"""The reference programs whose mistakes show as they run."""

import pytest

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
