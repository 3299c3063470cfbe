"""The editor's features on enums, unions, typedefs, rows and designators."""

import textwrap

import pytest

from cix.ide.navigation.definition import type_definition
from cix.ide.navigation.outline import find_symbols, outline
from cix.ide.refactor.rename import RenameRefused, rename
from cix.syntax.formatting.formatter import format_text
from tests.ide.test_completion import offered
from tests.ide.test_hover import shown
from tests.ide.test_semantic_tokens import coloured
from tests.support.formatting import squeezed
from tests.support.programs import emit_text
from tests.support.projects import Project

TYPES = """\
// Which way it is drawn.
enum Kind { ROUND, SQUARE = 4 }
typedef const byte* Text;

typedef struct {
    Kind kind;
    union {
        int radius; // In pixels.
        short sides[2][3];
    };
    struct {
        int x;
    } at;
} Shape;
"""
SHAPE = "struct Shape {\n    Kind kind;\n    union {\n        int radius;\n        short sides[2][3];\n    };"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("$0Kind k;", ["enum Kind {\n    ROUND = 0,\n    SQUARE = 4,\n}", "Size 4 bytes", "Which way it is drawn."]),
        ("int n = $0SQUARE;", ["SQUARE = 4", "Constant of `Kind`"]),
        ("Kind k = $0(Kind)4;", ["Kind", "Value `SQUARE (4)`"]),
        ("$0Text t;", ["typedef const byte* Text", "Size 8 bytes"]),
        ("const Text $0t = 0;", ["const byte* const t", "Global, size 8 bytes"]),
        ("$0Shape s;", [SHAPE + "\n    struct {...} at;\n}", "Size 20 bytes"]),
        ("Shape s = {.$0radius = 1};", ["int radius", "Member of `Shape`: offset 4, size 4 bytes", "In pixels."]),
        ("Shape s = {.at.$0x = 1};", ["int x", "Member of `Shape.at`: offset 0, size 4 bytes"]),
        ("«unsigned $0short int» n;", ["ushort", "Size 2 bytes", "From 0 to 65535"]),
        ("$0bool b;", ["bool", "Size 1 byte", "From 0 to 1"]),
        ("void f(int $0rows[][4]) {}", ["int[4]* rows", "Parameter, size 8 bytes"]),
    ],
)
def test_hover(source, expected):
    assert shown(TYPES + source) == expected


@pytest.mark.parametrize(
    ("source", "first"),
    [
        ("void f(Shape* s) { s->$0 }", ["kind", "radius", "sides", "at"]),
        ("void f(Shape* s) { s->at.$0 }", ["x"]),
        ("Shape s = {.$0", ["kind", "radius", "sides", "at"]),
        ("void f() { Shape s; s = (Shape){ROUND, .at = {.$0}}; }", ["x"]),
        ("void f(Kind k, int n) { switch (k) { case $0 } }", ["k", "ROUND", "SQUARE"]),
        ("int n; void f(Shape s) { if (s.kind == $0) {} }", ["ROUND", "SQUARE"]),
        ("void f(enum $0) {}", ["Kind"]),
        ("typedef Sh$0", ["Shape", "short"]),
        ("void f() { boo$0 }", ["bool"]),
    ],
)
def test_completion(source, first):
    assert offered(TYPES + source)[: len(first)] == first


@pytest.mark.parametrize("source", ["enum $0", "enum E {\n    A,\n    $0\n}", "unsigned $0"])
def test_a_new_name_is_not_completed(source):
    assert offered(TYPES + source) == []


def test_the_outline_nests_constants_and_unnamed_types():
    def described(entry):
        return (entry.name, entry.kind, *[described(child) for child in entry.children])

    project = Project(TYPES + "enum { LONE }")
    assert [described(entry) for part in project.snapshot().parts() for entry in outline(part)] == [
        ("Kind", "enum", ("ROUND", "enumerator"), ("SQUARE", "enumerator")),
        ("Text", "alias"),
        (
            "Shape",
            "struct",
            *[(name, "member") for name in ("kind", "radius", "sides")],
            ("at", "member", ("x", "member")),
        ),
        ("LONE", "enumerator"),
    ]
    assert [entry.name for entry in find_symbols([project.unit], "x")] == ["x", "Text"]


def test_colours():
    assert coloured("enum E { A } typedef E T; union U { T t; } u = {.t = A};") == [
        "E enum declaration definition",
        "A enumMember declaration definition readonly",
        "E enum",
        "T type declaration definition",
        "U struct declaration definition",
        "T type",
        "t property declaration definition",
        "u variable declaration definition globalScope",
        "t property modification",
        "A enumMember readonly",
    ]


def test_the_type_of_a_variable_may_be_an_enum():
    project = Project("enum «E» { A } typedef E* P; P $0p;")
    assert [type_definition(*project.at_cursor())] == project.ranges


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("struct $0S { int a; } S s;", "union"),
        ("typedef int $0T; bool b;", "bool"),
        ("typedef byte T; int f(int $0n) { return (T)-1; }", "T"),
    ],
)
def test_a_rename_that_changes_how_a_word_is_read_is_refused(source, name):
    with pytest.raises(RenameRefused):
        rename(*Project(source).at_cursor(), name)


def test_formatting():
    laid_out = TYPES.replace(" // In pixels.", "").partition("\n")[2] + textwrap.dedent("""
        static union Cell {
            unsigned long int bits;
            struct Cell* const* next;
        } cells[2][2] = {[1] = {{.bits = 1}}, [0][0].bits = 2};

        const char* const f(int rows[][4], int[4]* row, @funcptr<void, unsigned int*> g);
        Shape s = (Shape){.kind = ROUND, .at = {.x = sizeof(int[2]) + sizeof("a" "b")}};
    """).replace("char* const f", "char* f")
    assert format_text(squeezed(laid_out)) == laid_out


def test_formatting_keeps_what_may_be_a_cast_and_the_lines_of_an_enum():
    text = "enum E {\n    A, B,\n    C = 2,\n};\n\nint a = (T)-b + (T)*p + (b) - c;\n"
    assert format_text(text.replace("\n    ", "\n").replace("\n\n", "\n")) == text


def test_the_stages_show_types_and_casts():
    source = TYPES + "typedef byte B; Shape s = {.at.x = (B)-1 * 2}; void main() {}"
    assert "{.at.x = (B)(1 -) 2 *}" in emit_text(source, "postfix")
    tree = emit_text(source, "ast")
    for line in ["Enum Constant SQUARE = 4", "Type Alias Text", "Member Declaration radius (array size 1, offset 4)"]:
        assert line in tree
    statements = [line for line in emit_text(source, "statements").splitlines() if not line.startswith(" ")]
    assert [line.split()[0] for line in statements] == ["enum", "typedef", "typedef", "typedef", "Shape", "void"]
