"""Just below each limit everything works; beyond it there is one diagnostic that names the limit."""

import gc

import pytest

from cix.driver.stages import STAGES
from cix.source.diagnostics import ERROR
from cix.source.limits import MAX_CHAIN_LENGTH, MAX_FILE_BYTES, MAX_INCLUDE_DEPTH, MAX_NESTING, MAX_PROGRAM_MACRO_TOKENS
from cix.version import is_compiled
from tests.support.features import FEATURES
from tests.support.programs import emit_text, run, sampled
from tests.support.projects import Project

BEFORE = "struct N { N* n; int v; } N ring = {&ring, 1}; int zero[1]; int same(int n) { return n; }"
EVERY_PRECEDENCE = "0 || 1 && 0 | 0 ^ 1 & 1 == 0 < 1 << 0 + 0 * "

# Each gives statements that leave 1 in `x`.
NESTINGS = {
    "parentheses": lambda n: f"x = {'(' * n}x{')' * n};",
    "all precedences": lambda n: f"x = {(EVERY_PRECEDENCE.replace('1', 'x') + '(') * n}x{')' * n};",
    "prefixes": lambda n: f"x = {'! ' * (n - n % 2)}x;",
    "casts": lambda n: f"x = {'(int)' * n}x;",
    "members": lambda n: f"x = ring.n{'->n' * (n - 2)}->v;",
    "indexes": lambda n: f"x = 1 + {'zero[' * n}0{']' * n};",
    "calls": lambda n: f"x = {'same(' * n}x{')' * n};",
    "assignments": lambda n: f"{'x = ' * n}1;",
    "conditionals": lambda n: f"x = {'!x ? 0 : ' * (n - 1)}1;",
    "blocks": lambda n: f"{'{' * n}x = 1;{'}' * n}",
    "ifs": lambda n: f"{'if (x) {' * n}x = 1;{'}' * n}",
    "loops": lambda n: f"{'for (int i = 0; i < 1; i++) ' * n}x = 1;",
    "switches": lambda n: f"{'switch (x) { default: ' * n}x = 1;{' break; }' * n}",
    "literals": lambda n: f"{'@funcptr<void> f = {| ' * n}{'}; f();' * n}",
    "types": lambda n: f"x = sizeof({'@funcptr<' * n}int{'>' * n}) > 0;",
    "stars": lambda n: f"x = sizeof(int{'*' * n}) > 0;",
}
# Each gives statements that leave the count in `x`.
CHAINS = {
    "sum": lambda n: f"x = x{' + x' * (n - 1)};",
    "logical": lambda n: f"x = (x{' && x' * (n - 1)}) * {n};",
    "else if": lambda n: f"if (!x) x = 0; {'else if (!x) x = 0; ' * (n - 1)}else x = {n};",
}


def program(statements):
    return f"{BEFORE}\nint main() {{\n    int x = ring.v;\n    $0{statements}\n    @out(x);\n}}\n"


def use_every_feature(source):
    project = Project(source)
    snapshot = project.snapshot()
    line, _ = project.position
    for column in (4, len(snapshot.document.line(line).text) // 2):
        for feature in FEATURES.values():
            feature(snapshot, snapshot.cursor(line, column))
    # Programs like these earn warnings, such as of a test that is repeated thousands of times.
    return [diagnostic for diagnostic in project.unit.diagnostics() if diagnostic.severity == ERROR]


@pytest.mark.parametrize("kind", sampled(list(NESTINGS), 3))
def test_nesting_just_below_the_limit(kind):
    source = program(NESTINGS[kind](MAX_NESTING - 2))
    assert use_every_feature(source) == []
    source = source.replace("$0", "")
    assert [run(source, optimize=level).values for level in (False, True)] == [["1"], ["1"]]
    assert run(source, target="spu").values == ["1"]
    for stage in STAGES:
        if STAGES[stage].is_text and STAGES[stage].target is None:
            assert emit_text(source, stage)


@pytest.mark.parametrize("kind", NESTINGS)
@pytest.mark.parametrize("depth", sampled([MAX_NESTING + 2, 5_000], 2))
def test_nesting_beyond_the_limit(kind, depth):
    [diagnostic] = use_every_feature(program(NESTINGS[kind](depth)))
    assert (diagnostic.code.value, str(MAX_NESTING) in diagnostic.message) == ("limit-exceeded", True)


def test_postfix_operators_add_to_the_depth_of_their_operand():
    statements = f"x = {'(' * 100}ring.n{('->n' * 100 + ')') * 100}->v;"
    assert Project(program(statements)).codes() == ["limit-exceeded"]


@pytest.fixture
def no_collector():
    """As in the command line and the server. With it on, most of the time goes into walking the trees."""
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("kind", CHAINS)
def test_chains_are_not_nesting(kind, no_collector):
    length = MAX_CHAIN_LENGTH if is_compiled() else 2_000
    source = program(CHAINS[kind](length))
    assert use_every_feature(source) == []
    assert run(source.replace("$0", ""), memory=1 << 26).values == [str(length)]


def test_a_chain_beyond_the_limit():
    [diagnostic] = Project(f"int a = 1{'+1' * (MAX_CHAIN_LENGTH + 1)};").unit.diagnostics()
    assert (diagnostic.code.value, "100,000" in diagnostic.message) == ("limit-exceeded", True)


@pytest.mark.parametrize(("depth", "codes"), [(MAX_INCLUDE_DEPTH, []), (MAX_INCLUDE_DEPTH + 1, ["limit-exceeded"])])
def test_includes(depth, codes):
    files = "".join(f'//- {level or "main"}.cix\n#include "{level + 1}.cix"\n' for level in range(depth))
    assert Project(f"{files}//- {depth}.cix\n").codes() == codes


@pytest.mark.parametrize("leaf", sampled(["1 +", ""], 2))
def test_a_macro_that_multiplies(leaf):
    macros = "".join(f"#define M{level + 1} {f'M{level} ' * 10}\n" for level in range(30))
    [diagnostic] = Project(f"#define M0 {leaf}\n{macros}int a = M30 1;").unit.diagnostics()
    assert (diagnostic.code.value, "1,000,000" in diagnostic.message) == ("limit-exceeded", True)


def test_large_macros_share_a_limit_that_falls_on_the_same_uses_after_any_edit(monkeypatch):
    if is_compiled():
        size = MAX_PROGRAM_MACRO_TOKENS // 4
    else:
        size = 1_000
        monkeypatch.setattr("cix.syntax.preprocessing.macros.MAX_PROGRAM_MACRO_TOKENS", 4 * size)
    # Empty macros cost the time, and spare the memory.
    macros = f"#define E\n#define ROW {'E ' * 499}\n#define BIG {'ROW ' * (size // 250)}\n#define SMALL 1\n"
    project = Project(macros + "// Top.\n" + "".join(f"int v{n} = BIG SMALL;\n" for n in range(5)))

    def refused():
        diagnostics = project.unit.diagnostics()
        assert all("3,000,000" in diagnostic.message for diagnostic in diagnostics)
        return [project.unit.line_text(diagnostic.location).split()[1] for diagnostic in diagnostics]

    assert refused() == []
    project.replace("// Top.", "int first = BIG 1;")
    assert refused() == ["v4"]
    project.replace("int v0 = BIG", "int v0 =")
    assert refused() == []


def test_long_chains_of_definitions_need_no_recursion():
    count = 3_000
    constants = "".join(f"const int c{n} = c{n + 1} + 1;\n" for n in range(count))
    macros = "".join(f"#define M{n} M{n + 1}\n" for n in range(count))
    structs = "".join(f"struct S{n} {{ S{n + 1} inner; }}\n" for n in range(count))
    source = (
        f"{constants}{macros}{structs}const int c{count} = 0; const int M{count} = 7; struct S{count} {{ long v; }}"
    )
    assert run(f"{source} void main() {{ S0 s; S0 t = s; @out(c0 + M0 + sizeof(t)); }}").values == [str(count + 15)]


def test_a_file_beyond_the_limit(tmp_path):
    with open(tmp_path / "huge.cix", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    [diagnostic] = Project('#include "huge.cix"', include_folders=[str(tmp_path)]).unit.diagnostics()
    assert "64 MiB" in diagnostic.message


def test_a_function_of_1500_statements():
    statements = "".join(f"    x = x * 3 + {n};\n" for n in range(1500))
    expected = 0
    for n in range(1500):
        expected = (expected * 3 + n) % 2**32
    source = f"void main() {{\n    uint x;\n{statements}    @out(x);\n}}"
    assert [run(source, optimize=level).values for level in (False, True)] == [[str(expected)]] * 2
