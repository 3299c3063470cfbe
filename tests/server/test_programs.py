"""A file that several programs hold: its diagnostics, the program that it is viewed in, and the work on it."""

import pytest

from tests.support.in_process import Session
from tests.support.on_disk import write_files

LIBRARY = "#ifdef FAST\nint speed() { return turbo; }\n#endif\nint both() { return hook(); }\n"
PLAIN = '#include "lib.cix"\nint hook() { return 1; }\n'
FAST = "#define FAST\n" + PLAIN
TURBO = "`turbo` is not defined"


@pytest.fixture
def start(tmp_path):
    def started(files, *opened):
        write_files(tmp_path, files)
        session = Session(tmp_path)
        for name in opened:
            session.open(name)
        session.work()
        return session

    return started


def test_an_error_in_one_program_names_it(start):
    session = start({"lib.cix": LIBRARY, "a.cix": PLAIN, "b.cix": FAST, "c.cix": PLAIN.replace("hook", "hock")})
    assert session.messages() == {"lib.cix": [f"{TURBO} (only in `b.cix`)", "`hook` is not defined (only in `c.cix`)"]}


def test_an_error_in_every_program_is_shown_once_and_names_none(start):
    assert start({"lib.cix": LIBRARY, "a.cix": FAST, "b.cix": FAST}).messages() == {"lib.cix": [TURBO]}


def test_many_programs_are_counted(start):
    session = start({"lib.cix": LIBRARY, "a.cix": PLAIN} | {f"f{number}.cix": FAST for number in range(10)})
    assert session.messages() == {"lib.cix": [f"{TURBO} (only in `f0.cix`, `f1.cix`, `f2.cix` and 7 other programs)"]}
    (session.folder / "a.cix").unlink()
    session.look_at_disk()
    assert session.messages() == {"lib.cix": [TURBO]}


def test_a_program_that_leaves_the_include_out_has_no_say(start):
    files = {"lib.cix": LIBRARY, "a.cix": f"#ifdef NEVER\n{PLAIN}#endif\n", "b.cix": FAST}
    session = start(files)
    assert session.messages() == {"lib.cix": [TURBO]}
    assert session.command("cix.programs", "lib.cix")["result"]["programs"] == [session.uri("b.cix")]


def test_an_open_root_tells_of_errors_at_the_include_that_leads_to_them(start):
    root = '#define FAST\n#include "fine.cix"\n#include "outer.cix"\n'
    files = {"lib.cix": LIBRARY, "outer.cix": '#include "lib.cix"', "fine.cix": "void f() { int idle; }", "b.cix": root}
    session = start(files, "b.cix")
    [shown] = session.shown["b.cix"]
    assert shown["message"] == f"in `lib.cix`, line 2: {TURBO} (and 1 more error)"
    assert shown["range"] == {"start": {"line": 2, "character": 9}, "end": {"line": 2, "character": 20}}
    assert shown["relatedInformation"][0]["location"]["uri"] == session.uri("lib.cix")
    session.change("b.cix", root + "int turbo;\nint hook() { return 1; }\n")
    assert set(session.messages()) == {"fine.cix"}
    session.change("b.cix", root)
    assert "b.cix" in session.messages()
    session.close_file("b.cix")
    assert "b.cix" not in session.messages()


@pytest.mark.parametrize("name", ["lib.cix", "b.cix"])
def test_typing_moves_what_other_programs_found_without_a_flicker(start, name):
    files = {"lib.cix": LIBRARY, "a.cix": PLAIN, "b.cix": FAST}
    session = start(files, name)
    [before] = session.shown[name]
    session.published.clear()
    session.change(name, "\n" + files[name])
    session.work()
    [after] = session.shown[name]
    assert session.published == [name]
    assert after["message"] == before["message"]
    assert after["range"]["start"]["line"] == before["range"]["start"]["line"] + 1


def test_the_user_chooses_the_program_that_a_file_is_viewed_in(start):
    def definition():
        place = {"textDocument": {"uri": session.uri("lib.cix")}, "position": {"line": 3, "character": 21}}
        return session.request("textDocument/definition", **place)["result"][0]["uri"]

    main = "void main() {}\n"
    session = start({"lib.cix": LIBRARY, "a.cix": PLAIN + main, "b.cix": FAST + main, "c.cix": ""}, "lib.cix")
    a, b = session.uri("a.cix"), session.uri("b.cix")
    assert session.command("cix.programs", "lib.cix")["result"] == {"programs": [a, b], "current": a}
    assert session.command("cix.setProgram", "lib.cix", program=b)["result"] == {"current": b}
    assert definition() == session.command("cix.program", "lib.cix")["result"]["uri"] == b
    refusal = session.command("cix.setProgram", "lib.cix", program=session.uri("c.cix"))
    assert "is not the root of a program" in refusal["error"]["message"]
    session.open("b.cix", "")
    assert definition() == a
    session.close_file("b.cix")
    assert definition() == b
    session.command("cix.setProgram", "lib.cix")
    assert definition() == a


def a_class(size):
    library = "".join(f"int f{number}(int n) {{ return n + {number}; }}\n" for number in range(50))
    program = '#include "../lib.cix"\n#define MINE {0}\nint main() {{ return f{0}(MINE); }}\n'
    return {"lib.cix": library} | {f"s{number}/main.cix": program.format(number) for number in range(size)}


def test_a_class_checks_its_library_once_and_a_program_that_is_opened_starts_from_that(start):
    session = start(a_class(20))
    assert session.workspace.visit(str(session.folder / "s9/main.cix")).declarations.checks == 50 + 20
    unit = session.workspace.unit(str(session.folder / "s3/main.cix"))
    assert unit.diagnostics() == []
    assert (unit.declarations.checks, unit.analyses.count) == (1, 1)


def test_the_work_of_a_keystroke_does_not_grow_with_the_workspace(tmp_path):
    def steps(size):
        write_files(tmp_path / str(size), a_class(size))
        session = Session(tmp_path / str(size))
        session.open("s0/main.cix")
        session.work()
        counts = []
        for addition in ("int n;", '#include "abs', '#include "absent"'):
            session.change("s0/main.cix", a_class(1)["s0/main.cix"] + addition)
            counts.append(session.work())
        return counts

    assert steps(10) == steps(40)
