"""After any sequence of edits, every answer equals that of a fresh build."""

import os
import random

import pytest

from cix.ide.snapshot import Snapshot
from cix.source.lines import LineIndex
from cix.workspace.building import BuildError
from cix.workspace.inputs import Inputs
from cix.workspace.settings import Settings
from cix.workspace.stages import Request, emit
from tests.support.editing import FILES, edit_at_random, open_all
from tests.support.features import FEATURES

SEEDS = int(os.environ.get("CIX_LAW_SEEDS", "16"))


def answers(workspace, inputs, texts, seed):
    chooser = random.Random(seed)
    found = []
    for path, text in texts.items():
        snapshot = Snapshot(workspace, path)
        document = snapshot.document
        assert document.text() == text
        found.append([(chunk.text, chunk.is_anchor, document.position(chunk, 0)) for chunk in document.chunks])
        found.append(snapshot.unit.root)
        for diagnostic in snapshot.unit.diagnostics():
            edits = [(edit.location, edit.text) for edit in diagnostic.fix.edits] if diagnostic.fix else None
            found.append((repr(diagnostic), edits))
        lines = LineIndex(text)
        for _ in range(3):
            cursor = snapshot.cursor(*lines.position(chooser.randint(0, len(text))))
            found.append({name: feature(snapshot, cursor) for name, feature in FEATURES.items()})
    try:
        output = emit(Request("asm", inputs.open(next(iter(texts)), Settings())))
        found.append((output.text, output.source_map()))
    except BuildError:
        found.append(None)
    return found


@pytest.mark.parametrize("seed", range(SEEDS))
def test_edited_and_fresh_workspaces_agree(seed):
    chooser = random.Random(seed)
    texts = dict(FILES)
    workspace = open_all(texts)
    inputs = Inputs(workspace)
    undo = []
    for step in range(25):
        for _ in range(chooser.choice([1, 1, 1, 3])):
            edit_at_random(workspace, texts, chooser, undo)
        fresh = open_all(dict(sorted(texts.items(), key=lambda _: chooser.random())))
        assert answers(workspace, inputs, texts, step) == answers(fresh, Inputs(fresh), texts, step)


def test_the_files_that_are_edited_start_out_correct():
    assert open_all(FILES).unit(next(iter(FILES))).diagnostics() == []
