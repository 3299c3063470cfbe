"""Compiled programs, where IronArc and its assembler make the plain translation wrong."""

import functools
import operator

import pytest

from cix.ir.instructions import Function, Instruction, Op, Origin
from cix.semantics import arithmetic
from cix.semantics.types import INT, LONG
from cix.targets.backend import CannotGenerate
from cix.targets.ironarc.codegen.operands import function_label
from cix.targets.ironarc.target import assemble, backend
from cix.targets.machine import MemoryConsole
from tests.support.machines import load
from tests.support.programs import emit_text, run

both_levels = pytest.mark.parametrize("optimize", [False, True], ids=["O0", "O1"])


def test_much_code_and_a_large_global():
    """Between 64 KiB and 704 KiB, no address is a safe target for a short conditional jump."""
    # A signed division is the most code for the least source.
    quotients = "".join(f"x = x / d + x * {index + 3}l;" for index in range(20))
    functions = [
        f"long f{n}(long x, long d) {{ {quotients} large[{n} * 1000] += x < 0; return x; }}" for n in range(60)
    ]
    source = f"""
        byte large[65536];
        {"".join(functions)}
        void main() {{
            long x = @in();
            {"".join(f"x = f{n}(x, 7);" for n in range(60))}
            for (int i = 0; i < 60; i++) {{ @out(large[i * 1000]); }}
        }}"""
    assembly = emit_text(source, "asm")
    size = len(assemble(assembly).content)
    assert size > 200_000
    # The link step knows where the file ends without assembling it.
    assert f"# large: 65536 bytes at 0x{(size + 28 + 7) // 8 * 8:X}\n" in assembly
    x, expected = 5, ""
    for _ in range(60):
        for index in range(20):
            x = LONG.wrap(arithmetic.binary("/", x, 7, LONG) + x * (index + 3))
        expected += f"{x < 0:d}\n"
    console = MemoryConsole("5\n")
    machine = load(assembly, console)
    machine.run(1_000_000)
    assert (machine.status, console.output()) == ("halted", expected)


@both_levels
def test_any_text_survives_the_assembler(optimize):
    text = "a  b\t# 'c' \"d\" \\ 0x10 mem:0x2 *eax+0x10 add QWORD strings: é😀 "
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\t", "\\t")
    assert run(f'void main() {{ @out("{escaped}"); }} // "#', optimize=optimize).output == text + "\n"


@both_levels
def test_strings_that_are_not_utf8(optimize):
    source = r"""
        byte* kept = "\xFF\x00tail of some length\x80";
        void main() { byte* text = "\xC3\x28"; @out(*(int*)text); @out(text[4]); @out(kept[4]); @out(kept[25]); }"""
    assert run(source, optimize=optimize).values == ["2", "195", "255", "128"]


def test_functions_may_be_named_like_anything_in_the_assembler():
    names = [
        "eax",
        "end",
        "add",
        "QWORD",
        "globals",
        "strings",
        "my_Strings",
        "_start",
        "_0_main",
        "print_long",
        "_cix_x",
    ]
    functions = "".join(f"int {name}() {{ return {index}; }}" for index, name in enumerate(names))
    calls = "".join(f"pointer = {name}; @out(pointer());" for name in names)
    source = f"{functions} void main() {{ @funcptr<int> pointer; {calls} }}"
    assert run(source, optimize=False).values == [str(index) for index in range(len(names))]
    odd = [*names, "@print_long", "@x", "a.b", "a_2e_b", "a b", "é", ""]
    odd += ["b_c:a.cix", "c:a_b.cix", "_static_a_b_c", "f:<std/io.cix>", "f:std/io.cix", "f:io.cix", "std_io_f"]
    assert len({function_label(name) for name in odd}) == len(odd)


@both_levels
def test_blocks_of_every_size_start_at_zero_and_spare_their_neighbours(optimize):
    sizes = [1, 7, 15, 24, 25, 512, 513, 1500]
    functions = "".join(
        f"""void check{size}() {{
            byte before[8]; before[7] = 1;
            for (int round = 0; round < 2; round++) {{
                byte block[{size}];
                @out(block[0] + block[{size} / 2] + block[{size} - 1] + before[7]);
                block[0] = 9; block[{size} / 2] = 9; block[{size} - 1] = 9;
            }} }}"""
        for size in sizes
    )
    source = functions + f"void main() {{ {''.join(f'check{size}();' for size in sizes)} }}"
    assert run(source, optimize=optimize).values == ["1"] * 2 * len(sizes)


@both_levels
def test_system_takes_its_arguments_in_reverse(optimize):
    source = """
        void handler() { @out("handled"); }
        int main() {
            int kept = 41;
            HW_System_RegisterErrorHandler(77, (void*)handler);
            HW_System_RaiseError(77);
            @out(HW_System_GetHardwareDeviceDescriptionSize(2));
            return kept + 1;
        }"""
    outcome = run(source, optimize=optimize)
    assert (outcome.values, outcome.exit_code) == (["handled", "38"], 42)


@both_levels
def test_calls_that_push_no_result_though_they_declare_one(optimize):
    source = """
        void handler() {}
        void main() {
            byte slot = HW_System_RegisterInterruptHandler(0, "HardwareDeviceAttached", (void*)handler);
            HW_System_UnregisterInterruptHandler(0, "HardwareDeviceAttached", slot);
            @out(HW_System_GetHardwareDeviceCount());
        }"""
    outcome = run(source, optimize=optimize)
    assert (outcome.status, outcome.values) == ("halted", ["0"])


@both_levels
def test_storage_takes_its_arguments_in_order(optimize):
    source = """
        int main() {
            uint stream = HW_Storage_OpenStream(1, 4);
            short pair;
            HW_Storage_Seek(stream, 2);
            HW_Storage_Read(stream, &pair, 2);
            return pair + (int)HW_Storage_GetStreamLength(stream);
        }"""
    machine = load(emit_text(source, "asm", optimize=optimize), MemoryConsole(), storage=bytes([0, 0, 0, 1, 2, 0]))
    machine.run(1000)
    assert machine.result() == 0x201 + 4


def test_integers_are_read_and_printed():
    source = (
        "void main() { for (int i = 0; i < 5; i++) { @out(@in()); } @out(0x8000000000000000); @out((long)1 << 63); }"
    )
    outcome = run(source, stdin="0\n  +12\t\r\n-2147483648\n2147483647\n007")
    assert outcome.values == ["0", "12", "-2147483648", "2147483647", "7", str(2**63), str(-(2**63))]


@pytest.mark.parametrize(
    ("call", "lines", "cause"),
    [
        ("@in()", ["\n", "-", "1 2", "1.5", "12x", "2147483648", "-2147483649", "9" * 30], "not a whole number"),
        ("@read()", ["\n", ".", "-", "1e", "1e+", "1..2", "1.2.3", "nan", "0x10", "1,5"], "not a number"),
        ("@in()", [""], "end of input"),
    ],
)
def test_other_input_stops_the_program(call, lines, cause):
    assembly = emit_text(f"void main() {{ @out({call}); }}", "asm")
    for line in lines:
        machine = load(assembly, MemoryConsole(line))
        machine.run(100_000)
        assert cause in machine.cause, line


@both_levels
@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("int zero; int main() { return 1 / zero; }", "division by zero"),
        (
            "int f(int n) { int a[50]; a[n & 1] = n; return f(n + 1) + a[0]; } int main() { return f(0); }",
            "stack overflow",
        ),
        ("int f(long n) { return f(n + 1) + 1; } int main() { return f(0); }", "stack overflow"),
        ("int n; int main() { byte a[20000]; return a[n]; }", "stack overflow"),
        ("byte a[20000]; int main() { return a[0]++; }", "globals need more"),
        ("int main() { return *(int*)-8; }", "bad address"),
        ("int main() { int* p; return p[1l << 40]; }", "bad address"),
        ("@funcptr<int> f; int main() { return f(); }", "bad address"),
    ],
)
def test_a_failure_is_named_in_the_words_of_the_language(source, cause, optimize):
    machine = load(emit_text(source, "asm", optimize=optimize), MemoryConsole(), memory=8192)
    machine.run(100_000)
    assert cause in machine.cause


def test_only_the_routines_that_are_used_are_linked():
    assembly = emit_text("double x = 1.5; int main() { return x + x > 2.0; }", "asm")
    assert "_cix_add_doubles:" in assembly
    assert "multiply" not in assembly and "print" not in assembly


def test_plain_code_names_its_lines_and_variables():
    assembly = emit_text(
        "int twice(int n) {\n    int sum = n + n;\n    return sum;\n}", "asm", optimize=False, function="twice"
    )
    lines = [" ".join(line.split()) for line in assembly.splitlines()]
    assert "# n: *ebp" in lines
    assert lines[lines.index("# main.cix:2: int sum = n + n;") + 1].startswith("addl DWORD *ebp *ebp ")


def test_what_the_machine_lacks_is_refused():
    origin = Origin("main", 0, 1)
    function = Function("main", None, origin)
    function.instructions = [Instruction(Op.SHOW, None, [], origin), Instruction(Op.RETURN, None, [], origin)]
    with pytest.raises(CannotGenerate, match="no screen"):
        backend().generate(function, True)


def test_a_loop_with_more_variables_than_liveness_follows():
    """Each is read again in the next round, so it must outlive the temporaries that come after it."""
    count, late = 1100, range(2, 14)
    source = f"""
        int main() {{
            int sum = @in();
            {"".join(f"int v{n} = sum + {n};" for n in range(count))}
            for (int round = 0; round < 2; round++) {{
                {"".join(f"sum = sum * 3 + v{n};" for n in range(count))}
                {"".join(f"int w{n} = sum * {n};" for n in late)}
                {"".join(f"sum ^= w{n};" for n in late)}
            }}
            @out(sum);
        }}"""
    expected = 0
    for _ in range(2):
        for n in range(count):
            expected = expected * 3 + n
        expected = functools.reduce(operator.xor, [expected * n for n in late], expected)
    assert run(source, stdin="0").values == [str(INT.wrap(expected))]
