"""Cix programs, written as tree files and block IR files and read back."""

import re

import pytest

from cix.driver.errors import BuildError
from cix.driver.executable import link
from cix.driver.stages import Request, emit
from cix.execution.running import Run
from cix.formats.tree import nodes
from cix.formats.tree.reading import read_tree
from cix.semantics import arithmetic
from cix.semantics.types import BYTE, INT, SHORT, UINT, widened
from tests.support.programs import emit_text, run
from tests.support.stack_machines import RecordingConsole
from tests.support.trees import open_file, run_file, scope_depth, tree_file
from tests.test_programs import PROGRAMS, stated, targets_of

ENDINGS = {"tree": "program.tre", "block-ir": "program.ir"}


def written(text, kind="tree"):
    return emit_text(text, kind, "spu-double")


def can_hold(text):
    """Judged from the text, so that a writer which refuses too much fails."""
    code = re.sub(r"//.*", "", text)
    return "spu-double" in targets_of(text) and not re.search(r"\b(struct|goto|funcptr|exit)\b|\w\*", code)


def check_round_trip(tmp_path, text, kinds=("tree",), stdin=""):
    expected = run(text, "spu-double", stdin=stdin)
    assert expected.output or expected.failure
    for kind in kinds:
        content = written(text, kind)
        outcome = run_file(tmp_path / ENDINGS[kind], content, stdin, optimize=kind == "tree")
        assert (outcome.output, outcome.status) == (expected.output, expected.status)
        if kind == "tree":
            assert scope_depth(content) <= 5
            check_upstream_could_translate(read_tree(content, documented=False))


def check_upstream_could_translate(root):
    definitions = nodes.unlinked(nodes.COMMANDS, root)
    assert {each.operator for each in definitions} <= {nodes.ARRAY, nodes.FUNCTION}, "a global scalar"
    pending = [(root, None)]
    while pending:
        node, parent = pending.pop()
        pending += [(child, node) for child in (node.left, node.right) if child is not None]
        assert node.operator not in (nodes.DO_IF, nodes.DO_WHILE, nodes.DERIVATIVE)
        assert float(f"{node.number:g}") == float(f"{node.number:.6f}") == node.number
        if node.operator == nodes.CALL:
            first, *later = nodes.unlinked(nodes.ITEMS, node.right)
            assert first is not None and not any(argument.acts for argument in later)
        elif node.operator in (nodes.IF, nodes.WHILE):
            is_split = node.operator == nodes.IF and node.right.operator == nodes.ELSE
            assert all(
                body.operator == nodes.COMMANDS
                for body in ([node.right.left, node.right.right] if is_split else [node.right])
            )
        elif nodes.ASSIGN <= node.operator <= nodes.ASSIGN_DIVIDE:
            assert parent.operator == nodes.COMMANDS
        elif node.operator == nodes.IN:
            assert parent.operator != nodes.COMMANDS
        elif node.operator == nodes.RETURN:
            assert node.right is not None


@pytest.mark.parametrize("name", [name for name, text in PROGRAMS.items() if can_hold(text)])
def test_program(tmp_path, name):
    text = PROGRAMS[name]
    check_round_trip(tmp_path, text, ENDINGS, "".join(line + "\n" for line in stated(text, "// input:")))


@pytest.mark.parametrize("type", [BYTE, SHORT, INT, UINT], ids=str)
def test_integer_operators_on_edge_values(tmp_path, type):
    values = sorted({type.wrap(value) for value in (0, 33, -1, type.minimum, type.maximum, 0x9E3779B9)})
    operators = ["+", "-", "*", "&", "|", "^", "<<", ">>", "<", "/", "%"]
    text = f"""
        {type} values[] = {{{", ".join(f"({type}){value % 2**32}u" for value in values)}}};
        void main() {{
            for (int i = 0; i < {len(values) ** 2}; i++) {{
                {type} a = values[i / {len(values)}], b = values[i % {len(values)}];
                {" ".join(f"if (b != 0 || {int(each not in '/%')}) @out(a {each} b);" for each in operators)}
            }}
        }}"""
    results = [arithmetic.binary(each, a, b, widened(type)) for a in values for b in values for each in operators]
    expected = [f"{result}.000000" for result in results if result is not None]
    assert run_file(tmp_path / "program.tre", written(text)).output.split() == expected


@pytest.mark.parametrize(
    "body",
    [
        "@out(1234567.25); @out(1e-7 * 1e7); @out(0.1 + zero); @out(1.7e308);"
        "@out(5e-324 / (5e-324 + zero)); @out(-zero);",
        "double tiny = 1e-9; @out(tiny > zero); @out(!tiny); @out(1 / zero == 1 / zero); if (tiny) @out(tiny ? 1 : 2);",
        "double a = -7.5; @out(a % 2); @out(5 % a); @out(a % 2.5); @out((byte)a); @out((int)(a * 1e20));"
        "@out(a % zero);",
        "int i = 0; do { if (++i == 3) continue; @out(i); } while (i < 3); while (next() < 3 && i) {}  @out(count);",
        "for (int i = 0; i < 4; i++) { switch (i) { case 0: case 2: switch (i) { case 2: continue; } break;"
        " default: @out(-i); break; } @out(i); }",
        "int a[4] = {next()}; a[next()] = next(); a[count]++; a[a[0]] += a[2] = 7;"
        "for (int i = 0; i < 4; i++) @out(a[i]);",
        "int x = 1; @out(x + (x = 5) * x++ - x); @out(pair(next(), pair(next(), x ? next() : 0)));",
        "if (next() == 2) {} else if (next() == 2 && next()) @out(count); else @out(0); int main = count; @out(main);",
        "int x = 1; @out(" + " + ".join(["x"] * 400) + ");",
    ],
    ids=["constants", "exactness", "doubles", "loops", "switch", "elements", "order", "else if", "a long run"],
)
def test_what_a_tree_lacks_is_expressed_in_its_terms(tmp_path, body):
    declarations = (
        "double zero; int count; int next() { return ++count; } int pair(int a, int b) { return a * 10 + b; }"
    )
    check_round_trip(tmp_path, f"{declarations} void main() {{ {body} }}")


def test_a_program_still_draws(tmp_path):
    text = "int rgb = 0x010203; void main() { @fps(30); @pixel(1, 0, rgb); @pixel(200, 0, rgb); @show(); }"
    for kind, name in ENDINGS.items():
        console = RecordingConsole()
        Run(link(open_file(tmp_path / name, written(text, kind))), console).finish()
        assert console.frames[0][2][: 200 * 180 * 3].rstrip(b"\0") == bytes([0, 0, 0, 1, 2, 3])


@pytest.mark.parametrize(
    ("text", "construct"),
    [
        ("void f(int* «p») {}", "pointers"),
        ("void main() { int x; @out(«*&x»); }", "pointers"),
        ("int a[2]; void main() { @out(«(a + 1)[0]»); }", "pointers"),
        ("struct S { int x; } void main() { S «s»; }", "structs"),
        ("void main() { @funcptr<void> «f» = main; }", "function pointers"),
        ("void main() { end: «goto end;» }", "`goto`"),
        ("void main() { «main»(); }", "calls of `main`"),
        ("void main() { «@fps(@in())»; }", "a frame rate that is not a small constant"),
    ],
)
@pytest.mark.parametrize("kind", ENDINGS)
def test_what_cannot_be_held_is_refused_at_the_construct(text, construct, kind):
    with pytest.raises(BuildError) as caught:
        written(text.replace("«", "").replace("»", ""), kind)
    (diagnostic,) = caught.value.diagnostics
    assert diagnostic.message == f"the `{kind}` format cannot hold {construct}"
    assert (diagnostic.location.column, diagnostic.location.end_column) == (text.index("«"), text.index("»") - 1)


def test_each_node_has_its_line_column_and_byte_offset():
    content = written("// é\nvoid main() {\n    @out(7);\n}\n")
    assert '({"main.cix", 2, 9, 20}, 2, 7, (nil) (nil))' in content
    assert content.count("(") - content.count("(nil)") == content.count('({"main.cix", ')
    assert content.endswith(")\nmain\n")


def test_a_tree_file_can_be_written_as_blocks(tmp_path):
    tree = open_file(tmp_path / "a.tre", tree_file("[(2 g #1e-7) (5 (15 министерство -) [(71 - (23 #1 g))])]"))
    assert run_file(tmp_path / "a.ir", emit(Request("block-ir", tree)).content()).output == "10000000.000000\n"


@pytest.mark.parametrize(
    "declaration",
    [
        "int a = a + 1; @out(a); a = 7;",
        "int a = (a = 2) * a; @out(a);",
        "int a[3] = {a[1] + a[2], 4}; @out(a[0]); a[2] = 7;",
    ],
)
def test_a_variable_is_zero_in_its_own_initializer(tmp_path, declaration):
    check_round_trip(tmp_path, f"void main() {{ for (int i = 0; i < 2; i++) {{ {declaration} }} }}", ENDINGS)


def test_a_call_that_sets_a_global_has_its_frame_above_the_globals(tmp_path):
    content = tree_file("[(2 a #1) (2 b (16 f {#5})) (5 (15 f {(2 - p)}) (17 - p)) (5 (15 main -) -)]")
    text = emit(Request("block-ir", open_file(tmp_path / "program.tre", content))).text
    assert re.findall(r"\{\{5, \{2, (\d+)\}", text) == ["2", "2"]
