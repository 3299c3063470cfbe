"""What the debugger knows of pointers in a run that checks memory."""

import pytest

from cix.execution.debugger.evaluation.errors import EvaluationError
from tests.support.inspecting import Stopped, built, by_name, texts
from tests.support.programs import TARGETS

PROGRAM = """#include <std/memory.cix>
struct Node { int value; Node* next; }
int spare = 9;
int* find_spare() { return &spare; }
int at(int* p, int index) { return p[index]; }
int main() {
    int* row = calloc(3, sizeof(int)); row[2] = 7;
    int* end = row + 3;
    Node* gone = malloc(sizeof(Node));
    free(gone);
    Node* node = calloc(1, sizeof(Node));
    int* ended; { int n = 1; ended = &n; }
    int* chosen = row;
    @out(0); // stop
    @out(*chosen);
    @out(chosen[1]);
    return at(find_spare(), 0) + (end - row) + (ended == 0) + node->value;
}"""


@pytest.fixture(params=TARGETS)
def program(request):
    return Stopped(built(PROGRAM, request.param, checked=None))


def remark(value):
    return value.text.partition(" ")[2]


def test_a_block_shows_as_an_array_of_its_true_length(program):
    row = program.value("row")
    assert (remark(row), texts(by_name(row))) == ("(3 elements)", {"[0]": "0", "[1]": "0", "[2]": "7"})
    assert [program.text(child.expression) for child in row.children()] == ["0", "0", "7"]
    assert remark(program.value("end - 3")) == remark(program.value("&row[0]")) == "(3 elements)"
    assert texts(by_name(program.value("node"))) == {"value": "0", "next": "0 (null)"}


def test_what_may_not_be_followed_says_why(program):
    assert program.text("gone == node") == "1"
    for pointer, why in {"gone": "freed since line 10", "ended": "out of scope since line 12", "end": "past"}.items():
        value = program.value(pointer)
        assert remark(value).startswith("(" + why) and value.children() == []
        with pytest.raises(EvaluationError, match=why):
            program.value("*" + pointer)
    with pytest.raises(EvaluationError, match=r"out of bounds: `p\[index]` reads index 3"):
        program.value("at(row, 3)")
    assert [program.text(each) for each in ["end[-1]", "end - row", "at(end, -1)", "end > row"]] == ["7", "3", "7", "1"]
    assert program.value("(long)row").number == program.value("row").number


def test_an_assigned_pointer_is_still_checked(program):
    with pytest.raises(EvaluationError, match="only this expression has made"):
        program.execute("chosen = malloc(4)")
    program.execute("chosen = find_spare()")
    assert program.text("*chosen") == "9"
    program.execute("chosen = &row[1]")
    program.execute("chosen++")
    assert program.finish() == [0, 7]
    assert program.machine.cause.startswith("out of bounds: `chosen[1]` reads index 3")
