import json
from pathlib import Path

import pytest

from cix.cli.main import main
from cix.source.rendering import render_text
from tests.support.projects import Project


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(files, *arguments):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        status = main(["check", *arguments])
        captured = capsys.readouterr()
        return status, captured.out + captured.err

    return run


WRONG = {"a.cix": 'void take(int n) {}\nvoid f() {\n\ttake("漢");\n}\n'}


def test_text_shows_the_line_with_carets_and_the_note(check):
    assert check(WRONG, "a.cix") == (
        1,
        "a.cix:3:7: error: expected `int`, found `byte*` [type-mismatch]\n"
        '    3 |     take("漢");\n'
        "      |          ^^^^\n"
        "a.cix:1:11: note: the parameter is declared here\n"
        "    1 | void take(int n) {}\n"
        "      |           ^^^^^\n",
    )


def test_short_and_json(check):
    message = "expected `int`, found `byte*`"
    assert check(WRONG, "a.cix", "--format", "short") == (1, f"a.cix:3:7: error: {message} [type-mismatch]\n")
    place = {"file": "a.cix", "line": 3, "column": 7, "end_line": 3, "end_column": 10}
    note = {**place, "line": 1, "column": 11, "end_line": 1, "end_column": 16}
    note["message"] = "the parameter is declared here"
    assert json.loads(check(WRONG, "a.cix", "--format", "json")[1]) == [
        {**place, "severity": "error", "code": "type-mismatch", "message": message, "notes": [note]}
    ]
    assert check({"b.cix": ""}, "b.cix", "--format", "json") == (0, "[]\n")


def test_warnings_alone_succeed_and_an_unreadable_file_is_a_wrong_call(check):
    assert check({"a.cix": "void f() { int n; }"}, "a.cix")[0] == 0
    status, said = check({}, "absent.cix")
    assert (status, "absent.cix: " in said) == (2, True)


def test_a_file_that_another_includes_is_checked_there_and_reported_once(check):
    files = {
        "a.cix": 'int n;\n#include "part.cix"',
        "b.cix": 'int n;\n#include "part.cix"',
        "part.cix": "int f() { return n + m; }",
    }
    assert check(files, "part.cix", "a.cix", "b.cix", "--format", "short") == (
        1,
        "part.cix:1:22: error: `m` is not defined [undefined-name]\n",
    )


PART = {"lib/part.cix": "int f() { return n + N; }", "src/a.cix": '#define N 1\nint n;\n#include "../lib/part.cix"'}


def test_an_included_file_is_checked_in_the_programs_below_the_current_folder(check):
    assert check(PART, "lib/part.cix") == (0, "")
    other = {"src/b.cix": 'int n = not_asked_about;\n#include "../lib/part.cix"'}
    assert check(other, "lib/part.cix", "--format=short") == (
        1,
        f"{Path('lib/part.cix')}:1:22: error: `N` is not defined (only in `../src/b.cix`) [undefined-name]\n",
    )


def test_an_included_file_is_checked_in_its_project_from_anywhere(check, monkeypatch):
    check(PART | {"cix.toml": ""}, "src/a.cix")
    monkeypatch.chdir("lib")
    assert check({}, "part.cix") == (0, "")


def test_a_file_with_main_is_checked_in_its_includers_only_if_it_fails_alone(check):
    files = {"body.cix": "int main() { return N; }", "a.cix": '#define N 1\n#include "body.cix"'}
    assert check(files, "body.cix") == (0, "")
    assert check({"a.cix": '#define return oops\n#include "body.cix"'}, "body.cix", "-DN=1") == (0, "")


def test_diagnostics_come_in_the_order_of_the_program(check):
    files = {"a.cix": 'int a = x;\n#include "part.cix"\nint c = z;', "part.cix": "int b = y;"}
    assert [line.split("`")[1] for line in check(files, "a.cix", "--format=short")[1].splitlines()] == list("xyz")


def test_settings_come_from_above_and_flags_win(check):
    files = {
        "cix.toml": 'target = "spu"\ninclude = ["lib"]\n[defines]\nN = 0\n[warnings]\nunused-variable = "error"',
        "lib/sizes.cix": "int a[N];",
        "src/a.cix": "#include <sizes.cix>\nvoid f() { float x; }",
    }

    def codes(*flags):
        return [
            (each["code"], each["severity"])
            for each in json.loads(check(files, "src/a.cix", "--format=json", *flags)[1])
        ]

    assert codes() == [("invalid-type", "error"), ("unsupported-on-target", "error")]
    assert codes("-D", "N=2", "--target", "ironarc") == [("unused-variable", "error")]


@pytest.mark.parametrize(
    ("settings", "place", "cause"),
    [
        ("target = ", "1:10", "not valid TOML"),
        ('\ntarget = "x86"', "2:1", "one of ironarc"),
        ("[warnings]\nundefined-name = 'off'", "2:1", "not the code of a warning"),
        ("[defines]\n'a b' = 1", "2:2", "not a valid name"),
        ("include = 'lib'", "1:1", "a list"),
        pytest.param("[defines]\nN = 0x" + "f" * 5000, "2:1", "64 bits", id="long number"),
        pytest.param("\n" + "a.'b' . " * 20_000 + "c = 1", "2:1", "limit of 256", id="deep key"),
    ],
)
def test_mistakes_in_the_settings_are_placed(check, settings, place, cause):
    status, said = check({"cix.toml": settings + "\n", "a.cix": ""}, "a.cix", "--format", "short")
    assert (status, said.startswith(f"cix.toml:{place}: error"), cause in said) == (1, True, True)


@pytest.mark.parametrize("name", ["a.sexpr", "a.tre", "a.iexe", "cix.toml"])
def test_a_file_of_another_kind_is_not_taken_for_cix(check, name):
    message = f"cix: cannot check {name}: by its ending, it is neither Cix source nor assembly\n"
    assert check({name: "(f main () _short_ (B))"}, name) == (2, message)


def test_a_long_line_is_clipped_around_the_place(check):
    _, said = check({"a.cix": f"int a = {'1 + ' * 500}nope{' + 1' * 500};"}, "a.cix")
    _, line, carets, _ = said.split("\n")
    assert len(line) < 140 and line.index("nope") == carets.index("^^^^")


def test_colour_is_ours_alone():
    project = Project("int a = nope; // \x1b[2J")
    shown = render_text(project.unit.diagnostics()[0], project.unit.line_text, color=True)
    assert "\x1b[1;31merror:" in shown and "\x1b[2J" not in shown


def test_assembly_is_checked_beside_source(check):
    files = {"a.iasm": "globals: 16\nmain:\n  fadd DWORD\n  end\n", "b.asm": "PUSH 1\nout\n", "c.cix": "int c;"}
    status, output = check(files, "--format", "short", "--target", "spu", *files)
    trap, mistake = output.splitlines()
    assert status == 1 and "a.iasm:3:3: warning: `fadd` stops the machine" in trap
    assert mistake.endswith("b.asm:2:1: error: `out` is not an instruction: write `OUT` [invalid-input]")
