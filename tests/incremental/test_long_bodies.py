"""A preview of an edited long body agrees with a fresh check, and costs what the edit touches."""

import os
import random
import sys

import pytest

from benchmarks.program import LONG_FUNCTIONS
from cix.ide.display.formatting import format_range, format_typed
from cix.ide.fixes.quick_fixes import quick_fixes_in_steps
from cix.semantics.previews import NEEDING_TREES
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.source.steps import finish
from cix.syntax.formatting.formatter import Style
from tests.support.in_process import Session
from tests.support.projects import Project

SEEDS = int(os.environ.get("CIX_LONG_BODY_SEEDS", "2"))
_STATEMENTS = [
    "int vN = a + N;\nb += vN;",
    "const int kN = N;\nint rowN[kN + 1];\nrowN[kN] = 1;\nb += rowN[0];",
    "static int sN = 1;\nstatic int* pN = &sN;\nb += *pN;",
    "int uN;\na++;\nuN = 1;\nb++;\nuN = 2;\nb--;\nb += uN;",
    "int unusedN;",
    "a += b * N; b ^= a;",
    "written = N;",
    "if (a > N)\n    b -= (a) - 3;",
    "if (a == N) {\nBODY\n} else if (b) {\nBODY\n} else {\n    return N;\n}",
    "for (int iN = 0; iN < a; iN++) {\nBODY\nif (b > iN) continue;\na--;\nif (b) break;\nb++;\n}",
    "while (1) {\nBODY\nif (a > 3) break;\nBODY\n}",
    "do {\nBODY\n} while (--a > N);",
    "switch (a) {\ncase 1:\nBODY\nbreak;\ncase 2: {\nBODY\nreturn 2;\n}\ndefault:\nb++;\nbreak;\n}",
    "while (next(a));\nb++;",
    "if (b == N) goto outN;\na--;\noutN:\na++;",
    "Point qN = {1, 2};\n/* A comment. */\nb += qN.x;",
    "@funcptr<int, int> fN = { int n | return n + 1; };\nb += fN(a);",
]
_WITH_MACROS = ["b += SIZE;", "TWICE(a++;)", "BOTH(a, b);", "EACH(jN) {\nBODY\nb += jN;\n}"]
_WITH_MACROS += ["#ifdef SIZE\nBODY\n#else\nb += none;\n#endif", "#if 0\nint a;\nif (a)\n#endif\nb++;"]
_HEAD = """\
#define SIZE 8
#define TWICE(work) work work
#define BOTH(x, y) x++; y++
#define EACH(i) for (int i = 0; i < SIZE; i++)
struct Point { int x; int y; }
int total;
int next(int n) { return total++ - n; }
"""
_SIGNATURE = "int work(int a, int b) {\n"
_TYPED = [
    *"{}();\"'x\n",
    *[
        "/*",
        "*/",
        "//",
        "else ",
        "if (a) ",
        "while (b) ",
        "break;",
        "continue;",
        "return 1;",
        "case 9:",
        "do ",
        "for (",
    ],
    *["int a;", "int total;", "long b = 1;", "const ", "static ", "float ", "int next;", "b += written;", "int Point;"],
    *["goto out1;", "TWICE(", "@exit(1);", "{ int z | ", "\n    ", "b = ", "é", "#if 0\n", "#else\n"],
]


def random_function(chance, has_macros):
    numbers = iter(range(1, 10_000))

    def body(count, depth):
        choices = [each for each in _STATEMENTS + _WITH_MACROS * has_macros if depth < 2 or "BODY" not in each]
        lines = []
        for _ in range(count):
            for line in chance.choice(choices).replace("N", str(next(numbers))).split("\n"):
                lines += ["    " + each for each in body(3, depth + 1)] if line == "BODY" else [line]
        return lines

    lines = ["int written = 0;", *body(14, 0), "return a + b + written;"]
    return _HEAD + _SIGNATURE + "".join(f"    {line}\n" for line in lines) + "}\n"


def random_edit(chance, text):
    start = chance.randrange(len(_HEAD + _SIGNATURE) + 4, len(text) - 3)
    if chance.random() < 0.6:
        start = text.rindex("\n", 0, start) + 1
        end = text.index("\n", start)
        start = end - len(text[start:end].lstrip())
        if chance.random() < 0.4:
            return start, end, ""
    return start, start + chance.choice([0, 0, 0, 1, 3]), chance.choice([*_TYPED, ""])


def described(diagnostics):
    return [
        (
            each.code,
            each.location.key(),
            each.message,
            [(note.location.key(), note.message) for note in each.notes],
        )
        for each in diagnostics
    ]


def fixes(diagnostics):
    return [each.fix and [(edit.location.key(), edit.text) for edit in each.fix.edits] for each in diagnostics]


def formatted(project, line, column):
    snapshot, within = project.snapshot(), Location(project.path, line, 0, line + 2, 0)
    edits = format_typed(snapshot, line, column, ";", Style(2)) + finish(format_range(snapshot, within, Style(2)))
    return [(edit.location.key(), edit.text) for edit in edits]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_preview_agrees_with_a_fresh_check(seed):
    chance = random.Random(seed)
    project = Project(random_function(chance, seed % 2 == 0))
    original = project.text()
    project.unit.long_bodies.least_length = 200
    assert not [each for each in project.unit.diagnostics() if each.severity == "error"]
    for _ in range(20):
        lines = LineIndex(project.text())
        start, end, typed = random_edit(chance, lines.text)
        project.workspace.edit(project.path, *lines.position(start), *lines.position(end), typed)
        fresh = Project("")
        fresh.workspace.open(fresh.path, project.text())
        previewed = project.unit.preview_in(project.path)
        if previewed is not None:
            checked = [each for each in fresh.unit.quick_diagnostics_in(fresh.path) if each.code not in NEEDING_TREES]
            assert described(previewed) == described(checked), (start, typed)
        line = min(lines.line_at(start), len(lines.starts) - 3)
        place = line, len(fresh.workspace.files.line(fresh.path, line).text)
        assert formatted(project, *place) == formatted(fresh, *place)
        if chance.random() < 0.5:
            assert described(project.unit.diagnostics()) == described(fresh.unit.diagnostics())
            assert fixes(project.unit.diagnostics()) == fixes(fresh.unit.diagnostics())
        if chance.random() < 0.8:
            project.workspace.open(project.path, original)
            project.unit.diagnostics()
    assert project.unit.long_bodies.count > 0 or seed >= 2  # A few functions have too little to leave out.


@pytest.mark.parametrize("shape", LONG_FUNCTIONS)
def test_a_preview_checks_a_small_share_of_the_body(shape):
    project = Project(LONG_FUNCTIONS[shape](1_000))
    assert project.codes() == []
    project.replace("// Here.", "b += q;")
    preview = project.unit.long_bodies.preview(project.path)
    assert [problem.code.value for problem in preview.problems] == ["undefined-name"]
    assert preview.checked_length < len(project.text()) / 3


def long_project(before="", inside=""):
    project = Project(before + LONG_FUNCTIONS["statements in a row"](600).replace("    return", inside + "    return"))
    project.unit.diagnostics()
    return project


@pytest.mark.parametrize(("old", "new"), [("int g;", "int h;"), ("#define G g", "#define G h"), ("int a,", "int z,")])
def test_no_digest_outlasts_a_change_of_meaning(old, new):
    project = long_project("#define G g\nint g;\n", "    b += G;\n")
    project.replace(old, new)
    project.replace("// Here.", "b++;")
    assert project.unit.preview_in(project.path) is None
    assert project.codes() == ["undefined-name"]


def test_a_digest_outlasts_an_edit_of_another_body():
    project = long_project("int other() { return 1; }\n")
    project.replace("return 1;", "return 2;")
    project.unit.diagnostics()
    project.replace("// Here.", "b++;")
    assert project.unit.preview_in(project.path) == []


def test_a_quick_fix_comes_from_the_whole_check_and_not_from_a_preview():
    rows = "    b++;\n" * 300
    project = long_project(inside=f"    if (a) goto out;\n{rows}    int kept;\n{rows}out:\n    kept = 1; b += kept;\n")
    project.replace("if (a) goto", "goto")
    (shown,) = project.unit.preview_in(project.path)
    assert shown.code.value == "unreachable-code"
    assert [found for _, found in finish(quick_fixes_in_steps(project.snapshot(), shown.location))] == [[]]


def test_formatting_keeps_no_edited_text_alive():
    def references_after_an_edit(work):
        project = long_project()
        old = project.snapshot().document.chunks[0]
        work(project)
        project.replace("// Here.", "b++;")
        project.unit.diagnostics()
        return sys.getrefcount(old)

    assert references_after_an_edit(lambda project: formatted(project, 1, 0)) == references_after_an_edit(id)


def test_a_warning_that_needs_the_trees_follows_the_preview_and_then_never_flickers(tmp_path):
    text, session = LONG_FUNCTIONS["statements in a row"](600), Session(tmp_path)
    session.open("main.cix", text)
    session.work()
    for number, expected in enumerate([[0, 1], [1]]):
        session.change("main.cix", text.replace("// Here.", f"while (a > {number}) b++;"))
        session.published.clear()
        counts = []
        while session.work(1):
            counts += [len(session.shown.get(session.published.pop(), []))] if session.published else []
        assert counts == expected


def test_the_whole_check_lets_messages_in_and_is_given_up_at_an_edit(tmp_path):
    text, session = LONG_FUNCTIONS["statements in a row"](600), Session(tmp_path)
    session.open("main.cix", text)
    session.work()
    declarations = session.workspace.unit(str(tmp_path / "main.cix")).declarations
    for steps in range(1, 6):
        session.change("main.cix", text.replace("// Here.", f"b += q{steps};"))
        session.work(steps)
        assert f"`q{steps}`" in session.shown["main.cix"][0]["message"]
    assert declarations.checks == 1
    position = {"line": 1, "character": 4}
    assert session.request("textDocument/hover", textDocument={"uri": session.uri("main.cix")}, position=position)
    assert len(session.messages()["main.cix"]) == 1 and declarations.checks == 2
