"""The stages of the front end, as text and as graphs."""

import shutil
import subprocess
import textwrap
from xml.etree import ElementTree

import pytest

from cix.driver.errors import BuildError, UsageError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.workspace.settings import Settings
from tests.support.programs import emit_text, open_source, run
from tests.support.projects import Project, in_main
from tests.test_programs import PROGRAMS

UNTYPED = ["preprocessed", "tokens", "statements", "postfix"]
VIEWS = [*UNTYPED, "ast", "scopes"]


def lines_of(source, kind, **options):
    return emit_text(textwrap.dedent(source), kind, **options).splitlines()


def assert_holds(source, kind, expected, **options):
    """The expected lines stand together, at any indent."""
    lines, wanted = lines_of(source, kind, **options), textwrap.dedent(expected).strip("\n")
    count = wanted.count("\n") + 1
    windows = [textwrap.dedent("\n".join(lines[index : index + count])) for index in range(len(lines))]
    assert wanted in windows, "\n".join(lines)


@pytest.mark.parametrize(
    ("infix", "postfix"),
    [
        ("2 + 3", "2 3 +"),
        ("3 * 5 + 2", "3 5 * 2 +"),
        ("i = 2 * (3 + 4)", "i 2 3 4 + * ="),
        ("*p + *q", "p * q * +"),
        ("((2 + 2) + (2 + 2)) + (3 + 3)", "2 2 + 2 2 + + 3 3 + +"),
        ('i = (2 * 3 + (4 % ((*p + 22)(1, 2, "hello"))))', 'i 2 3 * 4 (p * 22 +)(1, 2, "hello") % + ='),
        ("arr[(i * width) + j]", "arr i width * j + []"),
        ("(int)(float)x", "(int)(float)x"),
        ("(int*)(x + 1)", "(int*)(x 1 +)"),
        ("sqrt(cos(i))", "sqrt(cos(i))"),
        ("(p + 4) = 2", "p 4 + 2 ="),
        ("a - b - c", "a b - c -"),
        ("a = b += c", "a b c += ="),
        ("a.b->c++ + --d", "a b . c -> post++ d pre-- +"),
        ("a ? b : c", "a b c ?:"),
        ("x * y", "x y *"),
    ],
)
def test_postfix(infix, postfix):
    assert [line.split(None, 1)[1] for line in lines_of(in_main(f"{infix};"), "postfix")] == [postfix]


def test_the_tree_has_sizes_offsets_and_pointer_levels():
    source = "struct S { byte a; int data[5]; S** link; } @funcptr<int, long*>* table;"
    expected = """
        Struct Declaration S (size 29)
          Struct Member Declaration a (array size 1, offset 0)
            Data Type byte (pointer level 0, size 1)
          Struct Member Declaration data (array size 5, offset 1)
            Data Type int (pointer level 0, size 4)
          Struct Member Declaration link (array size 1, offset 21)
            Data Type S (pointer level 2, size 8)
        Global Variable Declaration table
          Function Pointer Type (pointer level 1, size 8)
            Returns Data Type int (pointer level 0, size 4)
            Data Type long (pointer level 1, size 8)
    """
    assert_holds(source, "ast", expected)
    assert_holds(source, "ast", "Struct Member Declaration link (array size 1, offset 6)", target="spu")


def test_the_tree_shows_parentheses_and_conversions():
    expected = """
        Expression b 1 + 2 *
          Conversion : long
            Operator * : int
              Parentheses
                Operator + : int
                  Conversion : int
                    Identifier b : byte
                  Constant 1 : int
              Constant 2 : int
    """
    assert_holds("long f(byte b) { return (b + 1) * 2; }", "ast", expected)


def test_the_tree_has_every_kind_of_element():
    source = """
        int g(int* p);
        int g(int* p) {
            int a; int b = (int)1.5;
            while (a) { continue; }
            do a++; while (a < p[0]);
            for (;;) break;
            switch (a) { case 0: case 1: break; case 2: return g(p); default: break; }
            if (a) return b; else return 2;
        }
        void h() { return; }
    """
    lines = [line.strip() for line in lines_of(source, "ast")]
    kinds = """Block|Break|Conditional Block|Continue|Do-While Loop|Expression Statement|For Loop|Function g|Return
        |Function Parameter p|Return Value|Switch Block|Switch Case 2|Switch Case default|Multicase 0, 1|While Loop
        |Variable Declaration a|Variable Declaration with Initialization b|Array Access (scale 4) : int|Else
        |Constant 1.5 : double|Function Call g : int|Function Argument|Typecast : int|Function Prototype g"""
    assert [kind.strip() for kind in kinds.split("|") if kind.strip() not in lines] == []


@pytest.mark.parametrize("target", ["ironarc", "spu", "spu-double"])
def test_scopes_give_the_places_that_the_code_uses(target):
    source = "int g; int f(int n) { int x = n; { int x = 2; g = x; } return x; } void main() { @out((int)&g); }"
    lines = lines_of(source, "scopes", target=target, optimize=False)
    assert [line.split(",")[0] for line in lines] == [
        "global scope",
        "  variable int g",
        "  function int f",
        "    parameter int n",
        "    variable int x",
        "    block scope",
        "      variable int x",
        "  function void main",
    ]
    assert [str(int(lines[1].split()[-1], 0))] == run(source, target, optimize=False).values
    places = {lines[index].split(": ")[1] for index in (3, 4, 6)}
    assembly = emit_text(source, "asm", target, optimize=False, function="f")
    assert len(places) == 3
    if target != "spu":  # That machine has no such operands: it works each address out.
        assert all(place in assembly for place in places)


def test_statements_nest_by_their_brackets():
    source = """
        // Sorts.
        void f() {
            int v[2] = {a | b, 2}; // Two.
            do x(); while (y);
            sort(v, { int a, int b |
                return a - b;
            });
            if (a) { b; } else { c ? d : e; }
        }
    """
    expected = """
        void f() {...}
          documentation: Sorts.
          block
            int v[2] = {a | b, 2};
              documentation: Two.
            do x(); while (y);
            sort(v, {...});
              function literal (int a, int b)
                return a - b;
            if (a) {...} else {...}
              block
                b;
              block
                c ? d : e;
    """
    assert_holds(source, "statements", expected)


def test_macros_do_not_run_into_their_neighbours():
    source = "#define M -1\n#ifdef M\nint x = -M; // Gone.\n#else\nint y;\n#endif\n"
    assert lines_of(source, "preprocessed") == ["int x = - -1;"]
    assert lines_of(source, "tokens")[4].split() == ["main.cix:3:10", "punctuation", "-", "(from", "M)"]


@pytest.mark.parametrize("name", sorted(PROGRAMS)[::4])
def test_every_view_of_a_program_can_be_written_and_its_preprocessed_text_means_the_same(name):
    source = open_source(PROGRAMS[name])
    outputs = {kind: emit(Request(kind, source)) for kind in VIEWS}
    assert all(0 < list(output.source_map())[-1][0] < output.text.count("\n") for output in outputs.values())
    assert emit_text(outputs["preprocessed"].text, "ir") == emit(Request("ir", source)).text


@pytest.mark.parametrize("kind", VIEWS)
def test_lines_map_to_their_own_file_and_one_function_can_be_chosen(kind):
    project = Project('//- main.cix\n#include "a.cix"\nint f(int own) { return own; }\n//- a.cix\n\nint other = 77;\n')
    source = Inputs(project.workspace).open(project.path, Settings())
    output = emit(Request(kind, source))
    lines = output.text.splitlines()
    places = {(place.path[-5:], place.line) for line, place in output.source_map() if "own" in lines[line]}
    assert places == {("n.cix", 1)} and next(output.source_map())[1].path.endswith("a.cix")
    alone = emit(Request(kind, source, "f")).text
    assert "own" in alone and "other" not in alone and "77" not in alone


@pytest.mark.parametrize(
    "source", ["void f() { missing = 1 +; }", "void f() { missing(; } } /* open\nend", "missing {"]
)
def test_only_the_typed_views_need_a_sound_program(source):
    assert all("missing" in emit_text(source + "\nint x = missing;", kind) for kind in UNTYPED[:3])
    assert "missing" in emit_text("int x = missing;\n" + source, "postfix")
    for kind in ["ast", "scopes"]:
        with pytest.raises(BuildError):
            emit_text(source, kind)


def test_long_chains_stay_flat_and_deep_braces_are_survived():
    chains = f"int x; x = {' + '.join(['x'] * 3000)}; {' else '.join(['if (x) x++;'] * 300)}"
    source = open_source(in_main(chains))
    for kind in ["statements", "postfix", "ast"]:
        assert " " * 20 not in emit(Request(kind, source)).text
    assert " " * 1100 not in emit_text("void f() " + "{" * 3000, "statements")


@pytest.mark.skipif(shutil.which("dot") is None, reason="Graphviz is not installed")
@pytest.mark.parametrize(
    ("kind", "shown"),
    [("ast", r'Expression @out("\"]; &lt; \\N <b>")'), ("scopes", "for scope"), ("ir", "&lt;"), ("ir", "yes")],
)
def test_graphviz_draws_source_text_as_it_is(kind, shown):
    source = open_source(in_main(r'for (int i = 0; i < 9; i++) @out("\"]; &lt; \\N <b>");'))
    graph = emit(Request(kind, source, dot=True)).content()
    drawn = subprocess.run(["dot", "-Tsvg"], input=graph, capture_output=True, check=True)
    assert not drawn.stderr and shown in "".join(ElementTree.fromstring(drawn.stdout).itertext())


def test_a_graph_of_the_ir_has_an_edge_for_each_way_on():
    source = open_source("int f(int n) { while (n) n--; return n; }", optimize=False)
    lines = emit(Request("ir", source, dot=True)).text.splitlines()
    edges = [line.split()[0:3:2] for line in lines if line.split()[1:2] == ["->"]]
    assert edges == [["n0_0", "n0_2"], ["n0_0", "n0_1"], ["n0_1", "n0_0;"]]
    with pytest.raises(UsageError, match="expected one of ir, ast, scopes"):
        emit(Request("tokens", source, dot=True))


@pytest.mark.parametrize("ending", ["\r\n", "\r"])
@pytest.mark.parametrize("kind", VIEWS)
def test_line_endings_make_no_difference(kind, ending):
    source = "/* A. */\nint a;\n\n\nint main() {\n  int b; // B.\n \n  // C.\n  return b;\n}\n"
    assert emit_text(source.replace("\n", ending), kind) == emit_text(source, kind)
