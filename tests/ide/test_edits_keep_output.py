"""Renames and quick fixes leave each program's output as it was, on each target and with each define that it tests.

`CIX_FULL_SWEEP=1` tries many more workspaces.
"""

import functools
import itertools
import random
import re

import pytest

from cix.driver.errors import BuildError
from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.execution.running import Run
from cix.ide.refactor.rename import RenameRefused, rename
from cix.source.codes import UNNECESSARY
from cix.source.locations import Location
from cix.targets.machine import MemoryConsole
from cix.workspace.settings import Settings
from tests.support.finished import quick_fixes
from tests.support.programs import IS_FULL_SWEEP, TARGETS
from tests.support.projects import Project, path_of

SEEDS = range(60 if IS_FULL_SWEEP else 2)
DEFINES = ["DEBUG", "FAST"]
CONFIGURATIONS = [
    (root, target, defines)
    for root in ("a.cix", "b.cix")
    for target in TARGETS
    for count in range(len(DEFINES) + 1)
    for defines in itertools.combinations(DEFINES, count)
]
# Few names, so that they hide one another and a rename often collides.
NAMES = ["n", "m", "k"]
STATEMENTS = [
    "@out(NAME);",
    "NAME += twice(NAME);",
    "LOG;",
    "@out(cell()->x);",
    "{ int NAME = 7; INNER }",
    "{ int NAME = TICK; INNER }",
    "{ int spare = TICK; }",
    "{ BRANCH(int NAME = 5;) INNER }",
    "do { BRANCH(break;) INNER } while (false);",
    "BRANCH(INNER)",
    "BRANCH(INNER)",
    "BRANCH(@out(helper());)",
]
# Each is a mistake in some configurations only, whose fix would do harm in the others.
MISTAKES = [
    "{\n#ifdef DEBUG\nP p;\n#else\nP* p = &one;\n#endif\n@out(p.x); }",
    "{ int level = 2; @out(level + LEVEL); }",
    "trace();",
    "{ int wide = 300; SMALL small = wide; @out(small); }",
    "\n#ifndef FAST\n@out(twise(2));\n#endif\n",
    "\n#ifndef DEBUG\n@out(abs(-2));\n#endif\n",
]
LIBRARY = """int n = 1, m = 2, k = 3;
struct P { int x; }
struct Q { int y; int x; }
P one;
Q two;
int twice(int value) { return 2 * value; }
int tick() { @out(99); return ++k; }
static int helper() { return m; }
#ifdef DEBUG
#define LOG @out(n)
#define TICK tick()
#define LEVEL 3
#define SMALL int
Q* cell() { two.x = 8; two.y = 6; return &two; }
void trace() { @out(77); }
#else
#define LOG
#define TICK 4
#define SMALL byte
P* cell() { one.x = 9; return &one; }
#endif
"""


def statement(chance, depth, may_call_helper):
    choices = STATEMENTS[:4] if depth == 0 else STATEMENTS if may_call_helper else STATEMENTS[:-1]

    def branch(match):
        macro = chance.choice([*DEFINES, "CIX_SPU", "CIX_SPU_DOUBLE", "CIX_IRONARC"])
        return f"\n{chance.choice(['#ifdef', '#ifndef'])} {macro}\n{match.group(1)}\n#endif\n"

    text = re.sub(r"BRANCH\((.*?(?:;|INNER))\)", branch, chance.choice(choices))
    text = re.sub("NAME", lambda _: chance.choice(NAMES), text)
    return re.sub("INNER", lambda _: statement(chance, depth - 1, may_call_helper), text)


def random_workspace(seed):
    chance = random.Random(seed)

    def body(count, may_call_helper=False):
        return "\n".join(statement(chance, 2, may_call_helper) for _ in range(count))

    mistake = MISTAKES[seed // 2 % len(MISTAKES)] if seed % 2 else ""
    return {
        "a.cix": f'#include "lib.cix"\nvoid main() {{\n{body(2)}\nwork();\n}}\n',
        "b.cix": f'#define FAST 1\n#include "lib.cix"\nvoid main() {{\nwork();\n{body(2)}\n}}\n',
        "lib.cix": f"{LIBRARY}void work() {{\nint idle = 1;\n{body(4, True)}\n{mistake}\n}}\n",
    }


def project_of(files):
    return Project("".join(f"//- {name}\n{text}" for name, text in files.items()))


@functools.lru_cache(maxsize=64)
def outputs(source):
    """What each program prints in each configuration in which it builds."""
    inputs, printed = Inputs(project_of(dict(source)).workspace), {}
    for root, target, defines in CONFIGURATIONS:
        settings = Settings(target=target, defines=dict.fromkeys(defines, "1"), optimize=False)
        console = MemoryConsole("")
        try:
            Run(link(inputs.open(path_of(root), settings)), console, 1_000_000, None).finish()
        except BuildError:
            continue
        printed[root, target, defines] = console.output()
    return printed


def changed_by(files, edits):
    """The configurations that built, and now print something else or do not build."""
    project = project_of(files)
    project.apply(edits)
    before, after = outputs(tuple(files.items())), outputs(tuple((name, project.text(name)) for name in files))
    return [configuration for configuration in before if after.get(configuration) != before[configuration]]


@pytest.mark.parametrize("seed", SEEDS)
def test_rename(seed):
    files, chance = random_workspace(2 * seed), random.Random(seed)
    assert len(outputs(tuple(files.items()))) == len(CONFIGURATIONS)
    project, made = project_of(files), 0
    places = [
        (name, line, match.start())
        for name, text in files.items()
        for line, written in enumerate(text.split("\n"))
        for match in re.finditer(r"\b([nmkx]|twice|cell|helper|LOG|TICK|[PQ])\b", written)
    ]
    for (name, line, column), new in zip(chance.sample(places, 6), itertools.cycle(["fresh", *NAMES[:2]])):
        snapshot = project.snapshot(name)
        try:
            edits = rename(snapshot, snapshot.cursor(line, column), new)
        except RenameRefused:
            continue
        made += 1
        assert changed_by(files, edits) == [], (name, line, column, new)
    assert made > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_quick_fixes(seed):
    files = random_workspace(seed)
    project, offered = project_of(files), 0
    for name in files:
        for diagnostic, fixes in quick_fixes(project.snapshot(name), Location(path_of(name), 0, 0, 999, 0)):
            for fix in fixes:
                offered += diagnostic.code in UNNECESSARY
                assert changed_by(files, fix.edits) == [], fix.title
    assert offered > 0
