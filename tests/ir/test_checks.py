"""`--checked`: bounds, null pointers and signed overflow."""

import pytest

from tests.support.programs import TARGETS, emit_text, run

everywhere = pytest.mark.parametrize(
    ("target", "optimize"), [(target, optimize) for target in TARGETS for optimize in (False, True)]
)
PRELUDE = """
struct Pair { int a; int b[2]; }
int cells[3]; Pair* none; @funcptr<void> nothing;
int three = 3, minus_one = -1, most = 2147483647, least = -2147483647 - 1;
byte big = 255; short small = 32767;
"""
BOUNDS, NULL = "index out of bounds for an array of length 3", "use of a null pointer"


def overflow(type):
    return f"signed overflow: the result does not fit `{type}`"


@everywhere
def test_each_check_stops_the_program_at_its_line(target, optimize):
    mistakes = {
        "cells[three] = 1;": BOUNDS,
        "@out(cells[minus_one]);": BOUNDS,
        "@out(cells[big]);": BOUNDS,
        "@out(cells[3]);": BOUNDS,
        "@out(&cells[three + 1] != 0);": BOUNDS,
        "none->a = 1;": NULL,
        "@out(none->b[1]);": NULL,
        "nothing();": NULL,
        "@out(most + three);": overflow("int"),
        "@out(least - 1);": overflow("int"),
        "@out(most * most);": overflow("int"),
        "@out(least / minus_one);": overflow("int"),
        "@out(-least);": overflow("int"),
        "small++;": overflow("short"),
    }
    cases = "".join(f"\ncase {index}: {statement} break;" for index, statement in enumerate(mistakes))
    for index, cause in enumerate(mistakes.values()):
        failure = run(f"{PRELUDE}void main() {{ switch ({index}) {{{cases} }} }}", target, optimize, True).failure
        assert (failure.cause, failure.calls[0].location.line) == (cause, PRELUDE.count("\n") + 1 + index)


@everywhere
def test_what_is_just_within_the_limits_passes(target, optimize):
    body = """
        @out(&cells[three] - cells); @out(cells[three - 1]); @out(&*none == 0);
        @out(most + least); @out(least % minus_one); @out(most * minus_one); @out(++big); @out(most << 1);
        @out(small + small); small += small; @out(small);
    """
    outcome = run(f"{PRELUDE}void main() {{ {body} }}", target, optimize, checked=True)
    assert outcome.values == ["3", "0", "1", "-1", "0", "-2147483647", "0", "-2", "65534", "-2"]


@pytest.mark.parametrize("target", TARGETS)
def test_an_address_just_past_the_end_may_be_indexed_backwards(target):
    source = f"{PRELUDE}void main() {{ @out((&cells[3])[-1]); }}"
    assert "trap" not in emit_text(source, "ir", target, checked=True)


LEAST, MOST = -(2**31), 2**31 - 1
EDGES = [LEAST, LEAST + 1, -(2**30), -2, -1, 0, 1, 2, 2**30 - 1, 2**30, MOST]


@pytest.mark.parametrize("operator", "+-*/")
@pytest.mark.parametrize("form", ["a {0} b", "a {0} (int){2}u", "(int){1}u {0} b"])
def test_overflow_is_found_exactly(operator, form):
    def exact(a, b):
        return int(a / b) if operator == "/" else {"+": a + b, "-": a - b, "*": a * b}[operator]

    def program(pairs):
        bits = [(a % 2**32, b % 2**32) for a, b in pairs]
        lines = [f"a = (int){a}u; b = (int){b}u; @out({form.format(operator, a, b)});" for a, b in bits]
        return "int a; int b; void main() {" + "\n".join(lines) + "}"

    pairs = [(a, b) for a in EDGES for b in EDGES if b or operator != "/"]
    fitting = [pair for pair in pairs if LEAST <= exact(*pair) <= MOST]
    assert run(program(fitting), "spu", False, True).values == [str(exact(*pair)) for pair in fitting]
    barely_over = [pair for pair in pairs if exact(*pair) in (LEAST - 1, LEAST - 2, -2 * MOST, MOST + 1)]
    assert barely_over
    for pair in barely_over:
        assert run(program([pair]), "spu", False, True).failure.cause == overflow("int")
