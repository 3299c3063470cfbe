"""The law, for many programs that share files under differing defines, while files come and go on disk."""

import os
import random
import shutil

import pytest

from cix.driver.errors import BuildError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.editing import FILES, random_edit
from tests.support.in_process import Session
from tests.support.on_disk import write_files
from tests.support.projects import path_of

SEEDS = int(os.environ.get("CIX_LAW_SEEDS", "3"))
LIBRARY = """\
#include "shapes.cix"
int hook(int n);
#ifdef FAST
int step() { return 2; }
#else
int step() { int slow; return 1; }
#endif
static int scaled(int n) { return n * SCALE; }
int pure(int n) { return hook(n) + scaled(n); }
void drive() { pure(1); }
"""
HOOKS = ["return n;", "@out(n); return n;", "return pure(n);"]


def program(number):
    up = "../" * (number % 4 == 3)
    lines = [
        "#define FAST" if number % 2 else "",
        f"#define SCALE {number % 3}",
        f'#include "{up}counters.cix"' if number % 5 == 4 else "",
        f'#include "{up}lib.cix"',
        f"int hook({'long' if number == 6 else 'int'} n) {{ {HOOKS[number % 3]} }}",
        "int main() { drive(); return step() + next(); }",
    ]
    return f"{'deep/' if up else ''}p{number}.cix", "\n".join(lines) + "\n"


CLASS = {name: FILES[path_of(name)] for name in ("shapes.cix", "counters.cix")}
CLASS |= {"lib.cix": LIBRARY} | dict(program(number) for number in range(12))


def change_something(session, buffers, chooser):
    name = chooser.choice([*CLASS, *["lib.cix", "shapes.cix", "counters.cix"] * 2])
    path, kind = session.folder / name, chooser.random()
    text = buffers.get(name, path.read_bytes().decode() if path.exists() else CLASS[name])
    start, end, new = random_edit(text, chooser)
    text = CLASS[name] if chooser.random() < 0.3 else text[:start] + new + text[end:]
    if name in buffers and kind < 0.25:
        del buffers[name]
        session.close_file(name)
    elif kind < 0.55:
        (session.change if name in buffers else session.open)(name, text)
        buffers[name] = text
    elif kind < 0.75:
        write_files(session.folder, {name: text})
    elif kind < 0.85:
        path.unlink(missing_ok=True)
    elif kind < 0.88:
        shutil.rmtree(session.folder / "deep", ignore_errors=True)
    elif kind < 0.93:
        settings = chooser.choice(["", "[defines]\nFAST = 1", 'target = "spu"', "mistake = 1", 'include = ["."]'])
        write_files(session.folder, {chooser.choice(["cix.toml", "deep/cix.toml"]): settings})
    else:
        write_files(
            session.folder, {name: text for name, text in CLASS.items() if not (session.folder / name).exists()}
        )


def results(workspace, root):
    unit = workspace.unit_of_root(root)
    try:
        assembly = emit(Request("asm", Inputs(workspace).open(root, Settings()))).text
    except BuildError:
        assembly = None
    return repr(unit.diagnostics()), unit.link_names(), assembly


def alone(session, buffers):
    """A workspace that knows of no file on disk, and so has too few programs to share anything."""
    workspace = Workspace()
    for name, text in buffers.items():
        workspace.open(str(session.folder / name), text)
    return workspace


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_class_agrees_with_a_fresh_session_and_with_each_program_alone(tmp_path, seed, caplog):
    chooser, buffers = random.Random(seed), {}
    write_files(tmp_path, CLASS)
    session = Session(tmp_path)
    for _ in range(8):
        for _ in range(chooser.randint(1, 3)):
            session.work(chooser.choice([0, 3, 30, -1]))
            change_something(session, buffers, chooser)
            session.server.reread(session.server.files.watched_paths())
            session.look_at_disk()
        paths = session.workspace.known_paths()
        roots = [path for path in paths if not session.workspace.possible_roots(path)]
        for root in chooser.sample(roots, min(len(roots), 2)):
            session.work(chooser.choice([0, 20, -1]))
            if chooser.random() < 0.3:
                assert results(session.workspace, root) == results(alone(session, buffers), root)
            else:
                expected = alone(session, buffers).unit_of_root(root).diagnostics()
                assert repr(session.workspace.visit(root).diagnostics()) == repr(expected)
                session.server.has_changed = True
        fresh = Session(tmp_path)
        for name, text in buffers.items():
            fresh.open(name, text)
        fresh.work(), session.work()
        assert session.shown == fresh.shown
    assert caplog.text == ""


def test_the_class_shares_units_and_its_programs_differ(tmp_path):
    write_files(tmp_path, CLASS)
    session = Session(tmp_path)
    assert sum("only in" in message for message in session.messages()["lib.cix"]) >= 3
    assert len({session.workspace.visit(str(tmp_path / name)) for name, _ in map(program, range(12))}) == 1
