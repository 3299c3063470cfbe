"""Bodies that nobody looks into are neither kept as tokens nor as trees, and no answer shows it."""

import random
from pathlib import Path

import pytest

from cix.ide.core.snapshot import Snapshot
from cix.ide.display.semantic_tokens import semantic_tokens
from cix.ide.navigation.structure import folds
from cix.source.encodings import decode
from cix.syntax.lexing.chunks import split
from cix.workspace.workspace import Workspace
from tests.fuzz.mutation import mutate
from tests.support.skimming import check_skimming

PROGRAMS = [path.read_bytes() for path in sorted((Path(__file__).parents[1] / "programs").glob("*.cix"))]
BODIES = [
    '    puts("}");\n',
    "    c = '}'; d = '\\'';\n",
    "// }\n/* {\n*/ x = 1;\n",
    '    s = "open {\n',
    "    /* open\n",
    "    s = “}”;\n",
    "#ifdef A\n    x = 1;\n#endif\n",
    "    #define A 1\n",
    "again:\n    goto again;\n",
    "    if (x) {\n}\n",
    "    if (x) {\n",
    "    int g() {\n    }\n",
    "    global int y;\n",
    "    x = 1;\r    y = 2;\r",
]
SURROUNDINGS = [
    "int f() {\n%s}\nint last;\n",
    "        int f() {\n%s}\nint last;\n",
    "int a; int f() {\n%s} int last;\n",
    "int open() {\n    x;\nint f() {\n%s}\n",
    "global @funcptr<int> p = int () {\n%s};\n",
    "f() {\n%s}\n",
    "#define F int f() {\n%s}\n",
]


@pytest.mark.parametrize("surroundings", SURROUNDINGS)
@pytest.mark.parametrize("body", BODIES)
def test_awkward_bodies(surroundings, body):
    check_skimming(surroundings % body)


def test_damaged_programs():
    chooser = random.Random(0)
    for _ in range(300):
        check_skimming(decode(mutate(chooser.choice(PROGRAMS), PROGRAMS, chooser)))


def test_an_ordinary_function_is_skimmed():
    assert [chunk.is_skimmed for chunk in split("int f() {\n    return 1;\n}\nint x;\n")] == [True, False]


def functions(count, body="return 1;"):
    return "".join(f"int f{number}(int a) {{\n    {body}\n}}\n" for number in range(count))


def test_checking_and_colouring_a_large_file_keep_few_of_its_trees():
    workspace = Workspace()
    workspace.open("big", functions(300, "@out(a); return missing;"))
    snapshot = Snapshot(workspace, "big")
    unit = snapshot.unit
    assert len(unit.diagnostics()) == 300
    for part in snapshot.parts():
        assert len(semantic_tokens(unit, part)) == 4 and len(folds(part)) == 1
    assert sum(item.checked is not None for item in unit.items()) <= 30
    assert sum(not part.chunk.is_skimmed for part in snapshot.parts()) <= 30


def test_a_macro_reaches_into_skimmed_bodies():
    workspace = Workspace()
    workspace.open("big", "\n" + functions(100, "return LIMIT;"))
    assert len(workspace.unit("big").diagnostics()) == 100
    workspace.edit("big", 0, 0, 0, 0, "".join(f"#define {name} 1\n" for name in ["A", "B", "C", "D", "LIMIT"]))
    assert workspace.unit("big").diagnostics() == []


def test_a_files_diagnostics_do_not_wait_for_the_bodies_that_it_includes(tmp_path):
    (tmp_path / "many.cix").write_text(functions(100, "include missing;"))
    workspace = Workspace()
    path = workspace.open(str(tmp_path / "main.cix"), '#include "many.cix"\nint main() { return f1(nothing); }\n').path
    unit = workspace.unit(path)
    early = [repr(each) for each in unit.quick_diagnostics_in(path)]
    assert len(early) == 1 and unit.declarations.checks == 1
    assert early == [repr(each) for each in unit.diagnostics_by_file()[path]]
