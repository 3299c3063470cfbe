import textwrap
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cix.ide.core.snapshot import Snapshot
from cix.ide.display.formatting import format_document, format_range, format_typed
from cix.source.lines import LINE_END, LineIndex
from cix.source.steps import finish
from cix.syntax.formatting.formatter import LINE_WIDTH, Style, format_text
from cix.syntax.lexing.comments import comments_between
from cix.syntax.lexing.lexer import lex
from cix.workspace.workspace import Workspace
from tests.support.formatting import pieces_of, spelling, squeezed
from tests.support.projects import Project

EVERYTHING = """\
#include <std/io.cix>
struct Point {
    int x, y;
    Point* next;
};

global int[4] table = {1, -2, {3}, 4,};
static int f(const int, Point* p);

static int f(int a, Point* p) {
    if (a) return -a;
    else if (a < - -1) {
        a++;
    } else {
        for (;;);
        do {
            (*p).x = p->next[0].y-- - --a;
        } while (!a);
    }
    for (int i = 0; i < 3; i++)
        while (i & ~a) a += (int)*&p->x * sizeof(Point*) + sizeof a;
    switch (a) {
        case 1:
        case 2:
            goto end;
        case 3: {
            break;
        }
        default:
            {}
            break;
    }
end:
    return (a ? f(1)(2) : @sqrt(a));
}

void g() {
    @funcptr<int, @funcptr<void, byte*>> h = { int a, int b | return a - b; };
    run({|
        a();
        b();
    }, "x;{", ';');
}

void nothing() {}
"""


def check_format(before, after=None):
    before = textwrap.dedent(before).lstrip("\n")
    after = before if after is None else textwrap.dedent(after).lstrip("\n")
    assert format_text(before) == after
    assert format_text(after) == after


def test_dense_code_is_laid_out():
    check_format(squeezed(EVERYTHING), EVERYTHING)


def test_braces_are_drawn_up_and_blank_lines_thinned():
    check_format(
        "\n\nvoid\nf()\n{\n\n  if (a)\n  {\n b(); \n\n\n\n c();\n\n}\n else\n d() ;\n}\n\n\n",
        "void f() {\n    if (a) {\n        b();\n\n        c();\n    } else\n        d();\n}\n",
    )


def test_comments_and_directives_stay():
    check_format(
        """
        #define  SUM  1+\\
           2
        int a;// one
        int b;   // lined up
        // About f.
        void f(/* none */){ // why
        /* two
         * lines */
        #ifdef A
        x();/* then */y();
          #else
        z(1/ /* by */2);
        #endif
        // last
        }
        """,
        """
        #define  SUM  1+\\
           2
        int a; // one
        int b;   // lined up

        // About f.
        void f(/* none */) { // why
            /* two
             * lines */
        #ifdef A
            x(); /* then */
            y();
          #else
            z(1 / /* by */ 2);
        #endif
            // last
        }
        """,
    )


def test_breaks_inside_an_expression_stay():
    check_format(
        "int t[] = {\n1, 2,\n3};\nint f() {\nreturn g(\na,\nh(b,\nc)\n)\n+ 1;\n}",
        """
        int t[] = {
            1, 2,
            3
        };

        int f() {
            return g(
                a,
                h(b,
                    c)
            )
                + 1;
        }
        """,
    )


def test_a_long_line_is_wrapped_at_its_loosest_operator():
    a, b = "a" * 50, "b" * 40
    check_format(f"int x = f({a}, 1) && {b} + {b};", f"int x = f({a}, 1)\n    && {b} + {b};\n")
    lines = format_text("int t[] = {" + "123," * 2_000 + "};").splitlines()
    assert all(LINE_WIDTH - 5 < len(line) <= LINE_WIDTH for line in lines[:-1])


@pytest.mark.parametrize(
    "broken", ["int  g( {x=1; }", "void  g(){\n  if(a){\n}", 'int  s="open;', "void g(){ELSE IF(a){}}"]
)
def test_what_does_not_parse_is_left_alone(broken):
    check_format(f"int  a;\n{broken}\nvoid  h(){{}}\n", f"int a;\n{broken}\nvoid h() {{}}\n")


@pytest.mark.parametrize(
    "text", ["", "\ufeff", "// only\n", "#define A \\", "int  a;\n/* open", "int a = " + "(" * 999]
)
def test_odd_files_stay_as_they_are(text):
    check_format(text, text.replace("int  a", "int a"))


@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_line_endings_are_kept(ending):
    assert format_text(squeezed(EVERYTHING).lstrip().replace("\n", ending)) == EVERYTHING.replace("\n", ending)


@pytest.mark.parametrize(
    "text",
    [
        "void f() {\n#ifdef X\n    if (a)\n#else\n    if (!a)\n#endif\n        g();\n    h();\n}\n",
        "void f() {\n#ifdef X\n    while (a)\n#else\n#ifdef Y\n    if (b)\n#else\n    for (;;)\n#endif\n#endif\n"
        "    {\n        g();\n    }\n}\n",
        "void f() {\n    if (a)\n#ifdef X\n        g();\n#else\n        h();\n#endif\n    i();\n}\n",
        "void f() {\n    int n =\n#ifdef X\n        1;\n#else\n        2;\n#endif\n    g(n);\n}\n",
    ],
)
def test_the_branches_of_a_conditional_are_alternatives(text):
    assert format_text(text) == text
    assert format_text(textwrap.indent(text.replace("    ", ""), " ", lambda line: line[0] not in "#v")) == text


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("int a; // one\n       // two\nint b;\n", None),
        ("#define A 1 // one\n            // two\nint b;\n", None),
        ("int a;\t// one\n\t// two\n\t// three\n", None),
        ("int  a=1;// one\n         // two\n// own\n", "int a = 1; // one\n           // two\n// own\n"),
        ("int a=1; /* one\n          * two */\n", "int a = 1; /* one\n            * two */\n"),
        ("int a; // one\n   // own\nint b;\n", "int a; // one\n// own\nint b;\n"),
        ("void f() { // one\n           // two\n    g();\n}\n", None),
        ("void f() {\ng(); // one\n     // two\n}\n", "void f() {\n    g(); // one\n         // two\n}\n"),
        (
            "void f() {\ng(); // one\n     // own\n     h();\n}\n",
            "void f() {\n    g(); // one\n    // own\n    h();\n}\n",
        ),
        ("void f() {\n} // one\n  // two\nint b;\n", "void f() {} // one\n            // two\n\nint b;\n"),
    ],
)
def test_the_lines_of_a_trailing_comment_stay_lined_up(before, after):
    assert format_text(before) == format_text(after or before) == (after or before)


PROGRAMS = [path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parents[1].glob("programs/*.cix"))]
BLANKS = ["", "", " ", " ", " ", " ", "\t", "\n", "\n  ", " \n\n\n"]
FIXTURES = ["/* é */", " // c \n", "/* a\n   b */", "\n// own\n", "\n  #define M 1 /* d */\n", "\n#ifdef M\n#endif\n"]
FIXTURES += ["\n#ifdef M\n#else\n#endif\n", "\n#define N \\\n\n", "\n#undef M // e\n         // f\n", "\n    // g\n"]
STRAYS = ["{", "}", "(", ";", '"', "else", "\\", "long_name" * 9, "a" * 99 + " + ", "1, " * 40]


@st.composite
def spoiled_programs(draw):
    """A stretch of a real program, with any blanks and comments between its tokens, and sometimes with mistakes."""
    random = draw(st.randoms(use_true_random=True))
    pieces = pieces_of(draw(st.sampled_from([EVERYTHING] * 10 + PROGRAMS)))
    for _ in range(draw(st.sampled_from([0, 0, 1, 2]))):
        index = random.randrange(len(pieces))
        pieces[index : index + random.randrange(2)] = random.sample(STRAYS, random.randrange(2))
    blanks = draw(st.sampled_from([[" "], BLANKS[2:], BLANKS[2:] * 4 + FIXTURES, BLANKS + FIXTURES]))
    text = "".join(piece + (random.choice(blanks) or " " * piece[-1].isalnum()) for piece in pieces)
    return text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"])))


def _opened(text):
    workspace = Workspace()
    return Snapshot(workspace, workspace.open("main.cix", text).path)


def comments_of(text):
    """Without their blanks, since the lines of a comment move with it."""
    edges = [0, *[edge for token in lex(text) for edge in (token.start, token.end)], len(text)]
    spans = [span for gap in zip(edges[::2], edges[1::2], strict=True) for span in comments_between(text, *gap)]
    return [text[start:end].split() for start, end in spans]


@pytest.mark.filterwarnings("ignore:The recursion limit will not be reset")
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(spoiled_programs(), st.sampled_from([Style(), Style(2), Style(8, uses_tabs=True)]))
def test_formatting_changes_only_blanks_and_is_idempotent(text, style):
    formatted = format_text(text, style)
    assert spelling(formatted) == spelling(text)
    assert comments_of(formatted) == comments_of(text)
    assert set(LINE_END.findall(formatted)) <= (set(LINE_END.findall(text)) or {"\n"})
    assert format_text(formatted, style) == formatted

    lines, edited = LineIndex(text), text
    for edit in reversed(finish(format_document(_opened(text), style))):
        _, line, column, end_line, end_column = edit.location.key()
        edited = edited[: lines.offset(line, column)] + edit.text + edited[lines.offset(end_line, end_column) :]
    assert edited == formatted


def test_edits_are_as_small_as_they_can_be():
    project = Project("int a=1;\nvoid f() {\n  a  = 2; \n}\n")
    edits = finish(format_document(project.snapshot(), Style()))
    expected = [("", " "), ("", " "), ("", "\n"), ("", "  "), (" ", ""), (" ", "")]
    assert [(project.text_at(edit.location), edit.text) for edit in edits] == expected


def test_a_range_takes_only_its_lines():
    project = Project("int  a;\nvoid f() {\nx=1;\nif(«a){y=2;}\nz=3;\n»w=4;\n}\nint  b;")
    project.apply(finish(format_range(project.snapshot(), project.ranges[0], Style(2))))
    assert project.text() == "int  a;\nvoid f() {\nx=1;\n  if (a) {\n    y = 2;\n  }\n  z = 3;\nw=4;\n}\nint  b;"


@pytest.mark.parametrize(
    ("before", "typed", "after"),
    [
        ("a=1;\nb=2;$0c=3;\n", ";", "a=1;\n    b = 2;c=3;\n"),
        ("a=1;\nif(a){\nb=2;\n        }$0\n", "}", "a=1;\n    if (a) {\n        b = 2;\n    }\n"),
        ("a=1;\nif(a){\n        $0\n}\n", "\n", "a=1;\n    if (a) {\n        \n}\n"),
        ("a=1; // so;$0\n", ";", "a=1; // so;\n"),
        ("for(int i=0;$0)\n", ";", "for(int i=0;)\n"),
    ],
)
def test_formatting_as_one_types(before, typed, after):
    project = Project(f"int  a; void f(){{\n{before}}}\n")
    project.apply(format_typed(project.snapshot(), *project.position, typed, Style()))
    assert project.text() == f"int  a; void f(){{\n{after}}}\n"
