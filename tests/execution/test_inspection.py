"""What a debugger shows of a stopped program: scopes, the tree of values, memory and code."""

import struct

import pytest

from cix.driver.executable import Executable, link
from cix.driver.inputs import Inputs
from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.targets import catalog
from cix.targets.debug.info import AssemblyInfo
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.inspecting import Stopped, built, by_name, texts
from tests.support.machines import assembled
from tests.support.programs import PATH, TARGETS

PROGRAM = """
#define STEP 2
struct Point { int x; int y; }
struct Node { int value; Node* next; Point corners[2]; @funcptr<int, int> change; }
const int LIMIT = 7;
int x = 1;
int squares[300];
int negate(int n) { return -n; }
int unpointed(int n) { return n; }
int inner(int x, Node* list, Point p) {
    int* at = &p.y;
    {
        int x = 30;
        {
            int x = 40;
            @out(x); // stop
        }
        @out(x);
    }
    @out(x);
    @out(list->change(*at));
    return x;
}
int main() {
    for (int i = 0; i < 300; i++) squares[i] = i * i;
    int own = 5;
    Node last = {9};
    Node first = {8, &last, {{1, 2}, {3, 4}}, negate};
    inner(20, &first, first.corners[1]);
    @out(own);
    @out(x);
    @out(first.corners[0].y);
}
"""


def walk(parent, depth):
    for child in parent.children(0, 5):
        yield child
        yield from walk(child, depth - 1) if depth else []


@pytest.mark.parametrize("target", TARGETS)
def test_each_frame_has_its_own_scopes(target):
    program = Stopped(built(PROGRAM, target))
    inner, outer = program.scopes(), program.scopes(1)
    assert list(inner) == ["Arguments", "Locals", "Globals", "Registers"] + ([] if target == "ironarc" else ["Stack"])
    assert list(inner["Arguments"]) == ["x (shadowed 2)", "list", "p"]
    assert [inner["Locals"][name].text for name in ("x (shadowed)", "x")] == ["30", "40"]
    assert list(outer["Locals"]) == ["own", "last", "first"]
    squares = "{0, 1, 4, 9, 16, 25, 36, 49, 64, 81, 100, ...}"
    assert texts(inner["Globals"]) == {"LIMIT": "7", "x": "1", "squares": squares}
    corners = "{{x = 0, y = 0}, {x = 0, y = 0}}"
    assert outer["Locals"]["last"].text == f"{{value = 9, next = 0 (null), corners = {corners}, change = 0 (null)}}"
    assert by_name(inner["Arguments"]["list"])["change"].text == "negate"
    assert texts(by_name(inner["Locals"]["at"])) == {"*at": "4"}


@pytest.mark.parametrize("optimize", [False, True])
@pytest.mark.parametrize("target", TARGETS)
def test_every_value_has_an_expression_that_names_it(target, optimize):
    program = Stopped(built(PROGRAM, target, optimize))
    for level in (0, 1):
        scopes = [scope for scope in program.inspector.scopes(*program.frame(level)) if scope.name != "Stack"]
        values = [value for scope in scopes for value in walk(scope, 3)]
        assert len(values) > 10
        for value in values:
            again = program.value(value.expression, level)
            assert (again.text, again.type, again.addresses) == (value.text, value.type, value.addresses)


def test_an_array_comes_in_pages():
    squares = Stopped(built(PROGRAM)).value("squares")
    assert (squares.indexed_count, squares.named_count, len(squares.children())) == (300, 0, 300)
    page = [(each.name, each.expression, each.text) for each in squares.children(298, 100)]
    assert page == [("[298]", "squares[298]", "88804"), ("[299]", "squares[299]", "89401")]
    assert squares.children(300, 1) == []


def test_strings_show_their_text():
    source = """int main() {
        byte* s = "a\\t\\"é\\""; byte* empty = ""; byte name[12] = "Ann"; byte raw[5] = {200, 65};
        byte* wild = (byte*)-1;
        @out(s); // stop
    }"""
    found = Stopped(built(source)).scopes()["Locals"]
    assert [found[name].text.partition(" ")[2] for name in ("s", "empty")] == ['"a\\t\\"é\\""', '""']
    assert (found["name"].text, found["raw"].text) == ('"Ann"', "{200, 65 'A', 0, 0, 0}")
    assert (found["s"].printed, found["s"].children(4, 1)[0].text) == ('a\t"é"', "97 'a'")
    assert found["wild"].text.endswith("(outside the memory)")
    assert found["wild"].children() == []


@pytest.mark.parametrize("target", TARGETS)
def test_a_value_that_is_gone_says_so(target):
    source = "int g = 2; int unused; int main() { int dead = g * 7;\n@out(g); // stop\n}"
    program = Stopped(built(source, target, optimize=True))
    dead = program.scopes()["Locals"]["dead"]
    assert dead.text == program.text("dead") == program.text("unused") == "<optimised away>"
    with pytest.raises(EvaluationError, match="`dead` is optimised away here"):
        program.value("dead + 1")
    with pytest.raises(EvaluationError, match="`dead` cannot be changed"):
        program.inspector.assign(dead, "1", *program.frame())


@pytest.mark.parametrize("target", TARGETS)
def test_setting_reaches_the_variable_that_was_chosen(target):
    program = Stopped(built(PROGRAM, target))
    inner, outer = program.scopes(), program.scopes(1)
    corner = by_name(by_name(outer["Locals"]["first"])["corners"])["[0]"]
    for value, text, level, shown in [
        (inner["Locals"]["x (shadowed)"], "x + STEP", 0, "42"),
        (inner["Arguments"]["x (shadowed 2)"], "-21", 0, "-21"),
        (inner["Globals"]["x"], "negate(LIMIT)", 0, "-7"),
        (outer["Locals"]["own"], "own * 11", 1, "55"),
        (corner, "first.corners[1]", 1, "{x = 3, y = 4}"),
    ]:
        assert program.inspector.assign(value, text, *program.frame(level)).text == shown
    program.inspector.assign(inner["Locals"]["at"], str(program.value("&squares[5]").number), *program.frame())
    for name, text, message in [("LIMIT", "1", "`const`"), ("squares", "1", "array"), ("x", "p", "expected `int`")]:
        with pytest.raises(EvaluationError, match=message):
            program.inspector.assign(inner["Globals"][name], text, *program.frame())
    assert program.finish() == [40, 42, -21, -25, 55, -7, 4]


def test_the_integer_spu_has_no_pointer_to_a_function_that_the_program_never_points_at():
    program = Stopped(built(PROGRAM, "spu"))
    assert [program.text(each) for each in ("unpointed", "unpointed(3)")] == ["unpointed", "3"]
    with pytest.raises(EvaluationError, match="`unpointed` has no address"):
        program.execute("list->change = unpointed")


@pytest.mark.parametrize("optimize", [False, True])
@pytest.mark.parametrize("target", TARGETS)
def test_the_returned_value(target, optimize):
    source = """
        struct Pair { int a; int b; }
        Pair pair(int n) { if (n > 5) return pair(n - 1); Pair p = {n, -n}; return p; }
        short down(int n) { return n > 5 ? down(n - 1) + 1 : -n; }
        @funcptr<Pair, int> make = pair; @funcptr<short, int> lower = down;
        int main() { for (int i = 2; i < 4; i++) @out(make(i).b + lower(i)); }
    """
    program, returned = Stopped(built(source, target, optimize)), []
    machine = program.machine
    rows = {pc: program.debug.row(pc) for pc in program.debug.image.pcs}
    program.timeline.set_breakpoints([pc for pc, row in rows.items() if row.starts_return and row.sites])
    while program.resume():
        function, base = program.debug.function_at(machine.pc).function, machine.frames(1)[0].base
        depth = machine.call_depth()
        while machine.call_depth() >= depth:
            program.timeline.run(1)
        returned.append(program.inspector.returned(function, base))
    assert [value.text for value in returned] == ["{a = 2, b = -2}", "-2", "{a = 3, b = -3}", "-3", "0"]
    assert texts(by_name(program.inspector.scopes(*program.frame(), returned[1])[0])) == {"down()": "-2"}


def test_private_names_and_macros_are_those_of_the_frames_file(tmp_path):
    (tmp_path / "other.cix").write_text(
        "#define N 1\nstatic int count = 10;\nint other() { return count; }\n#undef N\n"
    )
    (tmp_path / "main.cix").write_text(
        '#include "other.cix"\n#define N 2\nstatic int count = 20;\nint main() { return other() + count; }'
    )
    program = Stopped(link(Inputs(Workspace(Settings(optimize=False))).open(str(tmp_path / "main.cix"), Settings())))
    program.timeline.set_breakpoints(program.debug.addresses(str(tmp_path / "other.cix"), 2))
    assert program.resume()
    assert [program.text("count + N", level) for level in (0, 1)] == ["11", "22"]
    assert texts(program.scopes()["Globals"]) == {"count (other.cix)": "10", "count (main.cix)": "20"}


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("1 + li", ["list", "LIMIT"]),
        ("negate(list->next->c", ["corners", "change"]),
        ("x * list->corners[x - 1].", ["x", "y"]),
        ("(*list).v", ["value"]),
        ("ST", ["STEP"]),
        ("sizeof(Po", ["Point"]),
        ("@s", ["@sin", "@sqrt"]),
        ("$eb", ["$ebx", "$ebp"]),
        *[(typed, []) for typed in ("own", "nothing.", ".", "list.", "p->", "1.", '"li')],
    ],
)
def test_completion(typed, names):
    program = Stopped(built(PROGRAM))
    assert [each.name for each in program.inspector.complete(typed, program.machine.pc)] == names


@pytest.mark.parametrize(
    ("target", "code", "register", "output"),
    [
        ("ironarc", "mov QWORD 6 ecx | here: | mov QWORD ecx edx | end", "ecx", ""),
        ("spu", "PUSH 8 | PUSH 6 | POPR RCX | : here | PUSHR RCX | OUT | HLT", "RCX", "42\n"),
        ("spu-double", "push 8 | push 6 | pop rcx | here: | push rcx | out | hlt", "rcx", "42.000000\n"),
    ],
)
def test_in_assembly_the_names_are_registers_and_labels(target, code, register, output):
    image = assembled(target, code)
    program = Stopped(Executable(PATH, image, AssemblyInfo(image, PATH, "")))
    program.timeline.set_breakpoints([program.value("here").number])
    assert program.resume()
    scopes = program.scopes()
    assert next(iter(scopes)) == "Registers"
    assert scopes["Registers"][register].number == program.value(register.lower()).number == 6
    assert [cell.number for cell in scopes.get("Stack", {}).values()] == ([] if target == "ironarc" else [8])
    assert program.value("*(int*)0 * 0 + here").number == program.machine.pc
    program.execute(f"{register} *= 7")
    program.finish()
    assert (program.machine.registers()[register], program.timeline.output()) == (42, output)


@pytest.mark.parametrize(("target", "format"), list(zip(TARGETS, "iid", strict=True)))
def test_memory_is_bytes_on_every_machine(target, format):
    program = Stopped(built(PROGRAM, target))
    memory, address, size = (
        program.inspector.memory,
        program.value("&squares[3]").memory_address,
        struct.calcsize(format),
    )
    assert memory.read(address, -size, 2 * size + 1).content == struct.pack(f"<3{format}", 4, 9, 16)[: 2 * size + 1]
    memory.write(address, 1, struct.pack(f"<2{format}", 9, -5)[1:])
    assert program.text("squares[3] + squares[4] + squares[5]") == "29"
    last = memory.read(program.machine.memory_size(), -3, 10)
    assert (len(last.content), last.unreadable) == (3, 7)
    assert (memory.read(0, -4, 10).content, memory.read(0, -4, 10).unreadable) == (b"", 4)
    with pytest.raises(EvaluationError, match="outside the memory"):
        memory.write(program.machine.memory_size(), -1, b"ab")


@pytest.mark.parametrize("target", TARGETS)
def test_disassembly_counts_instructions_in_both_directions(target):
    program = Stopped(built(PROGRAM, target))
    pc, pcs, disassemble = program.machine.pc, program.debug.image.pcs, program.inspector.disassemble
    near, here = disassemble(pc, -5, 8), pcs.index(pc)
    assert [each.pc for each in near] == pcs[here - 5 : here + 3]
    assert program.debug.line_text(near[5].location).endswith("// stop")
    whole = disassemble(pc, -here - 50, len(pcs) + 100)
    assert [each.is_valid for each in whole] == [False] * 50 + [True] * len(pcs) + [False] * 50
    assert [each.pc for each in whole] == sorted({each.pc for each in whole})
    assert any(each.label.startswith("inner") for each in whole)
    for elsewhere in (-9, 0, program.debug.image.end + 3, 1 << 40):
        addresses = [each.pc for each in disassemble(elsewhere, -3, 7)]
        assert addresses == sorted(set(addresses))
        assert addresses[3] == elsewhere


def test_an_executable_file_is_disassembled_backwards_too():
    known = built(PROGRAM).image
    image = catalog.read_executable(known.platform, known.content)
    program = Stopped(Executable(PATH, image, AssemblyInfo(image, PATH, "")))
    assert [each.pc for each in program.inspector.disassemble(known.pcs[60], -20, 30)] == known.pcs[40:70]
