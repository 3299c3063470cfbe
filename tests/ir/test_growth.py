"""That the work of building grows in proportion to a function's size. It is counted in lines of Python run."""

import sys
import tracemalloc

import pytest

from cix.ir.analysis import cfg
from tests.support.programs import emit_text, open_source, run


def each(template, count, separator="\n"):
    """`#` stands for the number of the copy, and `@` for the next."""
    return separator.join(template.replace("#", str(at)).replace("@", str(at + 1)) for at in range(count))


def program(body):
    return f"int g[9]; int main() {{ int a = g[0]; int b = g[1]; int r; {body} return r; }}"


SHAPES = {
    "?: chain": lambda n: f"r = {each('a == # ? b + # :', n)} 0;",
    "&& and ||": lambda n: f"r = {each('a == # && b > #', n, ' || ')};",
    "else if": lambda n: each("if (a == #) { r = b + #; }", n, " else "),
    "cases": lambda n: f"switch (a) {{ {each('case #: r = b + #; break;', n)} }}",
    "locals": lambda n: each("int v#;", n) + f"while (a--) {{ {each('v# += b;', n)} }}" + each("r += v#;", n),
    "loops": lambda n: each("for (int i = 0; i < a; i++) { r += g[i]; }", n),
    "labels in a row": lambda n: each("if (a == #) { r = #; goto l#; }", n) + each("l#: l#b: l#c: l#d: ;", n),
    "jumps forward": lambda n: each("if (a == #) { goto l#; }", n) + each("l#: g[2] = #;", n),
    "jumps back": lambda n: f"l0: g[2] = b++; {each('l@: if (g[3]++) { goto l#; }', n)}",
    "jumps both ways": lambda n: f"if (a) {{ goto l{n}; }} l0: r++; {each('l@: if (g[3]++) { goto l#; }', n)}",
}


def lines_run(source, target):
    builder = open_source(source, target).builder
    assert not builder.program.errors()
    return lines_run_by(builder.link)


def lines_run_by(action):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(previous)
    return count


@pytest.mark.interpreted
@pytest.mark.parametrize("target", ["ironarc", "spu"])
@pytest.mark.parametrize("shape", SHAPES)
def test_work_is_in_proportion_to_size(shape, target, monkeypatch):
    if shape.startswith("jumps"):
        # An analysis gives up on a large tangle. With a low budget, it does so at these sizes too.
        monkeypatch.setattr(cfg, "_FREE_WORK", 0)
        monkeypatch.setattr(cfg, "_WORK_AN_INSTRUCTION", 4)
    emit_text(program(""), "asm", target)
    small, large = [lines_run(program(SHAPES[shape](size)), target) for size in (60, 240)]
    assert large < 4.4 * small


@pytest.mark.interpreted
@pytest.mark.parametrize("step", ["/ 1u", "% 7u", "< 9u", "* 1l", "/ 1.0"])
def test_checking_a_run_of_operators_is_in_proportion_to_its_length(step):
    def work(size):
        return lines_run_by(lambda: open_source(program(f"r = (a & 255) {each(step, size)};")).builder.program.errors())

    work(1)
    assert work(400) < 4.4 * work(100)


def test_a_run_of_multiplications_of_a_counter_needs_no_long_numbers():
    def peak(size):
        run_of_shifts = each("<< 63 ", size)
        builder = open_source(program(f"for (int i = 0; i < a; i++) {{ g[(long)i {run_of_shifts}] = 1; }}")).builder
        builder.intermediate()
        tracemalloc.start()
        builder.link()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(2000) < 5 * peak(500)


def test_a_long_switch_is_not_copied_to_every_call():
    callee = f"int is_listed(int c) {{ switch (c) {{ {each('case #:', 40)} return 1; default: return 0; }} }}"
    assert emit_text(callee + program(each("r += is_listed(a + #);", 5)), "ir").count("switch") == 1


@pytest.mark.parametrize(
    "template",
    [
        pytest.param("void main() { byte* text = TEXT; @out(text); @out(text); }", id="variable"),
        pytest.param("byte* a; byte* b; void main() { a = TEXT; b = a; @out(b); @out(a); }", id="memory"),
        pytest.param("void show() { @out(TEXT); } void main() { show(); show(); }", id="call"),
        pytest.param(
            "int n; int show(byte* text) { @out(text); return !n++; } void main() { while (show(TEXT)) {} }", id="loop"
        ),
    ],
)
def test_a_long_string_is_spelled_out_once(template):
    text = "long" * 2000
    source = template.replace("TEXT", f'"{text}"')
    assert emit_text(source, "asm").count(text) == 1
    assert run(source).values == [text, text]


@pytest.mark.parametrize("optimize", [False, True], ids=["O0", "O1"])
def test_a_tangle_that_the_analyses_give_up_on_still_runs(optimize):
    """`b` is read only at the top, to which 600 jumps lead back one by one, past temporaries that want its register."""
    steps = each("l@: if (g[3]) { g[4] += g[3] * #; goto l#; }", 600)
    body = f"b = 7; l0: r += b; b += 2; if (g[3]) {{ return r + g[4]; }} {steps} g[3] = 1; goto l600;"
    assert run(program(body), optimize=optimize).exit_code == (16 + 599 * 300) % 256
