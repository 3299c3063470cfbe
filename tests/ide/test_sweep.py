"""Types each example in from nothing, a character at a time, and asks for every feature at the cursor.

By default it asks after a sample of the characters; with CIX_FULL_SWEEP=1, after each.
"""

from pathlib import Path

import pytest

from cix.ide.core.snapshot import Snapshot
from cix.source.files import read_text
from cix.workspace.files import canonical
from cix.workspace.workspace import Workspace
from tests.support.features import FEATURES, locations_in
from tests.support.programs import IS_FULL_SWEEP

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = sorted(path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.rglob("*.cix"))
# These use the forms that the examples have no need of.
NAMES += [f"../tests/programs/{name}.cix" for name in ("macros", "unions", "typedefs", "grids", "struct_literals")]
STRIDE = 1 if IS_FULL_SWEEP else 193


def answers(snapshot, cursor):
    for diagnostic in snapshot.unit.diagnostics():
        yield "diagnostics", [diagnostic.location, *[note.location for note in diagnostic.notes]]
    for name, feature in FEATURES.items():
        yield name, feature(snapshot, cursor)


def is_inside(location, document):
    ends = [(location.line, location.column), (location.end_line, location.end_column)]
    is_in_order = (0, 0) <= ends[0] <= ends[1] <= document.end()
    return is_in_order and all(column == 0 or 0 < column <= len(document.line(line).text) for line, column in ends)


@pytest.mark.parametrize("name", NAMES)
def test_typing_an_example(name):
    path = canonical(str(EXAMPLES / name))
    workspace = Workspace()
    workspace.set_known([canonical(str(other)) for other in Path(path).parent.glob("*.cix")])
    document = workspace.open(path, "")
    for count, character in enumerate(read_text(path), 1):
        workspace.edit(path, *document.end(), *document.end(), character)
        if count % STRIDE:
            continue
        snapshot = Snapshot(workspace, path)
        for feature, answer in answers(snapshot, snapshot.cursor(*document.end())):
            for location in set(locations_in(answer)):
                assert is_inside(location, workspace.files.documents[location.path]), (feature, document.text())
    assert not workspace.unit(path).has_errors()
