"""Runs the library's tests in Cix, which lie beside this file, and compares other answers with Python's."""

import math
import re
from pathlib import Path

import pytest

from cix.cli.main import main
from cix.ide.display.hover import hover
from cix.workspace.files import STANDARD_LIBRARY
from tests.support.programs import TARGETS, run
from tests.support.projects import Project, check

PORTABLE = ["memory", "math", "random", "sort"]
MODULES = [*PORTABLE, "string", "io", "terminal"]
MANUAL = Path(__file__).parents[2] / "docs" / "library.md"


def including(*modules):
    return "".join(f"#include <std/{module}.cix>\n" for module in modules)


def run_main(modules, statements, target="ironarc", before="", **options):
    return run(f"{before}\n{including(*modules.split())}void main() {{ {statements} }}", target, **options)


def output(modules, statements, target="ironarc", **options):
    """With the run-time checks, which the library must never trip."""
    outcome = run_main(modules, statements, target, checked=True, **options)
    assert outcome.status == "halted" and outcome.failure is None
    return outcome.values


def assert_all(modules, conditions, target="ironarc", setup=""):
    statements = setup + "".join(f"@out({condition});" for condition in conditions)
    results = zip(conditions, output(modules, statements, target), strict=True)
    assert [condition for condition, result in results if result != "1"] == []


@pytest.mark.parametrize("target", TARGETS)
def test_there_are_no_warnings(target):
    check(including(*(MODULES if target == "ironarc" else PORTABLE)), target=target)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("level", ["-O0", "-O1"])
def test_the_tests_that_are_written_in_cix(target, level, capsys):
    status = main(["test", str(Path(__file__).parent), "--target", target, level, "--checked"])
    said = capsys.readouterr().out
    assert status == 0 and "warning" not in said, said


def test_every_public_function_is_documented_on_hover_and_in_the_manual():
    texts = [Path(STANDARD_LIBRARY, f"{module}.cix").read_text(encoding="utf-8") for module in MODULES]
    headers = re.findall(r"^(?!static)(\w+\*? (\w+)\(.*\)) \{", "".join(texts), flags=re.MULTILINE)
    project = Project(including(*MODULES) + "void main() {\n" + "".join(f"{name};\n" for _, name in headers) + "}")
    snapshot = project.snapshot()
    for line, (_, name) in enumerate(headers, len(MODULES) + 1):
        assert hover(snapshot, snapshot.cursor(line, 0)).documentation.endswith("."), name
    listed = re.findall(r"`(\w+\*? \w+\(.*?\))`", MANUAL.read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(header for header, _ in headers)


@pytest.mark.parametrize("optimize", [False, True])
def test_a_program_may_reuse_any_name(optimize):
    own = 'int heap = 5; void* malloc(int size) { @out("mine"); return 0; } static int print(int n) { return n; }'
    statements = "@out(malloc(1) == 0); @out(calloc(1, 1) != 0); @out(print(heap)); println_char(0x41);"
    assert output("io", statements, before=own, optimize=optimize) == ["mine", "1", "1", "5", "A"]


def test_a_definition_takes_over_from_the_library_as_it_is_typed():
    project = Project(including("math") + "int f() { return abs(1, 2); }\n// here\n")
    assert project.codes() == ["argument-count"]
    project.replace("// here", "int abs(int x, int y) { return x + y; }")
    assert project.codes() == []
    project.replace("int abs(int x, int y) { return x + y; }", "int abs(int x, int y);")
    assert project.codes() == ["argument-count", "conflicting-declaration"]


def test_private_names_are_hidden():
    check(including("memory") + "void main() { «prepare_heap»(); }", "undefined-name")


@pytest.mark.parametrize("misuse", ["free(a); free(a);", "free(a); free(b); free(a);", "long x; free(&x);"])
def test_freeing_what_is_not_in_use_stops_the_program(misuse):
    assert run_main("memory", "void* a = malloc(8); void* b = malloc(8);" + misuse).exit_code == 70


@pytest.mark.parametrize("target", ["ironarc", "spu-double"])
def test_floating_math(target):
    numbers = [-2.5, -0.3, 0.0, 0.49999999999999994, 1.0, 7.75, -1e11 - 0.5]
    calls = [(name, [x]) for name in ["fabs", "trunc", "floor", "ceil", "atan"] for x in numbers]
    calls += [(name, [x]) for name in ["exp", "log10", "tan"] for x in [0.3, 20.0]]
    calls += [(name, [y, x]) for name in ["atan2", "hypot"] for y in [-3.0, 0.0, 4e150] for x in [-4.0, 0.0, 3e150]]
    expected = {f"{name}({str(values)[1:-1]})": getattr(math, name)(*values) for name, values in calls}
    expected |= {"round(-2.5)": -3, "round(0.49999999999999994)": 0, "fmin(1, 2)": 1, "fmax(1, 2)": 2, "PI": math.pi}
    conditions = [f"fabs({call} - {float(value)!r}) <= {abs(value) * 1e-12!r}" for call, value in expected.items()]
    assert_all("math", conditions, target)


def test_random_numbers_are_even_and_the_same_on_every_target():
    statements = """
        random_seed(7); int first = (int)random_bits(); int counts[3]; int order[] = {0, 1, 2, 3, 4, 5};
        for (int i = 0; i < 90; i++) { counts[random_between(-1, 1) + 1]++; }
        random_shuffle(order, 6);
        for (int i = 0; i < 3; i++) { @out(counts[i]); }
        for (int i = 0; i < 6; i++) { @out(order[i]); }
        @out(random_between(-0x7FFFFFFF - 1, 0x7FFFFFFF)); @out(random_below(1));
        random_seed(7); @out((int)random_bits() == first);
    """
    values, *others = [[int(value) for value in output("random", statements, target)] for target in TARGETS]
    assert others == [values, values]
    assert all(20 <= count <= 40 for count in values[:3]) and values[-2:] == [0, 1]
    assert values[3:9] != sorted(values[3:9]) == list(range(6))
    mean = "double sum; for (int i = 0; i < 400; i++) { sum += random_double(); } @out(sum / 400);"
    assert 0.45 < float(output("random", mean, "spu-double")[0]) < 0.55


def test_reading_numbers():
    conditions = [f'string_to_long(" {n} ", &n) && n == (long){n % 2**64}ul' for n in [0, -5, 2**63 - 1, -(2**63)]]
    conditions += [f'!string_to_long("{text}", &n)' for text in ["", "-", "1 2", "1/", "x", 2**63, 10**20]]
    conditions += [
        f'string_to_double("{x}", &x) && x == {float(x)!r}' for x in ["-12", ".5", "+0.1", "1.25E-7", "0e999"]
    ]
    conditions += [f'string_to_double("{x}", &x) && fabs(x / {x} - 1) < 1e-14' for x in ["1" * 30 + ".5", "1234e-310"]]
    conditions += ['string_to_double("1e99999999999999999999", &x) && x > 1e308']
    conditions += [f'!string_to_double("{text}", &x)' for text in ["", ".", "1e", "1.2.3", "1e5x", "e5"]]
    assert_all("string math", conditions, setup="long n; double x;")


def test_printing():
    printed = {
        'print("a"); print_char(0xE9); print_char(0x263A); print_char(0xD800); println_char(0x1F600);': "aé☺\ufffd😀",
        "print_padded(-7, 4); print_long(0); println_long(1l << 63);": f"  -70{-(2**63)}",
        'print_hex(0, 0); print_hex(0xAB, 4); print_hex(~0ul, 1); println("");': "000ab" + "f" * 16,
        "print_double(0.0 / 0.0, 1); println_double(-1.0 / 0.0, 1);": "nan-inf",
        "println_double(9.9999e20, 2);": "1.00e+21",
        "println_double(1.7e308, 1);": "1.7e+308",
    }
    for value, decimals in [(math.pi, 5), (-0.0626, 2), (9.9996, 3), (2.7, 0), (-9e17, 15), (0.001, 4)]:
        printed[f"println_double({value!r}, {decimals});"] = f"{value:.{decimals}f}"
    assert output("io", "".join(printed)) == list(printed.values())


def test_a_line_is_cut_to_its_buffer():
    statements = "byte s[11]; for (int i = 0; i < 4; i++) { print_long(read_line(s, 10)); println(s); } @out(s[10]);"
    lines = output("io", statements, stdin="é😀\r\n\nabcde€f" + "x" * 100 + "\nend\n")
    assert lines == ["1é😀", "1", "0abcde", "1end", "0"]


@pytest.mark.parametrize("target", TARGETS)
def test_sorting_and_searching_agree_with_python(target):
    keys = [(index * 37 + 5) % 11 for index in range(14)]
    before = "struct Row { int key; byte twice; }\nint by_key(void* a, void* b) { return *(int*)a - ((Row*)b)->key; }"
    statements = f"""
        Row rows[] = {{{", ".join(f"{{{key}, {2 * key}}}" for key in keys)}}};
        for (int count = 0; count < 3; count++) sort(rows, count, sizeof(Row), by_key);
        sort(rows, 14, sizeof(Row), by_key);
        for (int i = 0; i < 14; i++) @out(rows[i].twice);
        for (int key = -1; key < 12; key++) {{
            Row* found = binary_search(&key, rows, 14, sizeof(Row), by_key);
            @out(found ? found - rows : -1);
        }}"""
    outcome = run_main("sort", statements, target, before, checked=None)
    places = [sorted(keys).index(key) if key in keys else -1 for key in range(-1, 12)]
    assert outcome.values == [str(each) for each in [2 * key for key in sorted(keys)] + places]


def test_a_duplicate_is_a_block_of_its_callers():
    statements = 'byte* s = string_duplicate("é!"); s[6]++; @out(s); free(s);\ns = string_duplicate(""); s = 0;'
    outcome = run_main("string", statements, checked=None)
    assert (outcome.values, [each.location.line for each in outcome.findings]) == (['é"'], [3])
    assert output("string", '@out(string_duplicate("0123456789") == 0);', before="#define CIX_HEAP_SIZE 16") == ["1"]
    check(
        including("string") + 'void main() { byte* s = string_duplicate("a"); free(s); @out(«s»); }', "use-after-free"
    )


def test_a_program_keeps_its_own_sort_and_duplicate():
    before = "int sort(int n); int binary_search = 2; int sort(int n) { return n; } struct string_duplicate { int x; }"
    statements = "string_duplicate own = {3}; @out(sort(1) + binary_search + own.x);"
    assert output("sort string", statements, before=before) == ["6"]


def test_a_program_keeps_its_own_names_beside_the_modules_that_it_has_always_included():
    own = "struct bool { int union; } int enum, typedef, unsigned, signed, inline, memory_swap, string_duplicate;"
    statements = "bool b = {4}; memory_swap = 3; @out(b.union + memory_swap);"
    assert run_main("io string memory math random", statements, before=own).values == ["7"]
