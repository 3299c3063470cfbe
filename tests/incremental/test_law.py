"""After any sequence of edits, every answer equals that of a fresh build."""

import os
import random
from functools import partial

import pytest

from cix.driver.errors import BuildError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.ide.core.derived import Derived
from cix.ide.core.snapshot import Snapshot
from cix.ide.display.semantic_tokens import semantic_tokens
from cix.source.lines import LineIndex
from cix.workspace.settings import Settings
from tests.support.editing import (
    FILES,
    LARGE_FILES,
    MACRO_FILES,
    MACRO_PIECES,
    TYPE_FILES,
    TYPE_PIECES,
    edit_at_random,
    open_all,
)
from tests.support.features import FEATURES
from tests.support.programs import IS_FULL_SWEEP
from tests.support.projects import path_of

SEEDS = int(os.environ.get("CIX_LAW_SEEDS", 16 if IS_FULL_SWEEP else 4))
COLOURS = Derived(semantic_tokens)


def answers(workspace, inputs, texts, seed):
    chooser = random.Random(seed)
    found = []
    for path, text in texts.items():
        snapshot = Snapshot(workspace, path)
        document = snapshot.document
        assert document.text() == text
        found.append([(chunk.text, chunk.is_anchor, document.position(chunk, 0)) for chunk in document.chunks])
        found.append(snapshot.unit.root)
        found.append([repr(diagnostic) for diagnostic in snapshot.unit.diagnostics_in(path)])
        for diagnostic in snapshot.unit.diagnostics():
            edits = [(edit.location, edit.text) for edit in diagnostic.fix.edits] if diagnostic.fix else None
            found.append((repr(diagnostic), edits))
        lines = LineIndex(text)
        for _ in range(3):
            cursor = snapshot.cursor(*lines.position(chooser.randint(0, len(text))))
            found.append({name: feature(snapshot, cursor) for name, feature in FEATURES.items()})
    try:
        output = emit(Request("asm", inputs.open(next(iter(texts)), Settings())))
        found.append((output.text, list(output.source_map())))
    except BuildError:
        found.append(None)
    return found


@pytest.mark.parametrize("seed", range(SEEDS))
def test_edited_and_fresh_workspaces_agree(seed):
    check_agreement(seed, dict(FILES), edit_at_random)


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_they_agree_on_macros_with_parameters(seed):
    check_agreement(seed, dict(MACRO_FILES), partial(edit_at_random, pieces=MACRO_PIECES))


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_they_agree_on_enums_unions_and_typedefs(seed):
    check_agreement(seed, dict(TYPE_FILES), partial(edit_at_random, pieces=TYPE_PIECES))


def check_agreement(seed, texts, edit):
    chooser = random.Random(seed)
    workspace = open_all(texts)
    inputs = Inputs(workspace)
    undo = []
    for step in range(25):
        for _ in range(chooser.choice([1, 1, 1, 3])):
            edit(workspace, texts, chooser, undo)
        fresh = open_all(dict(sorted(texts.items(), key=lambda _: chooser.random())))
        assert answers(workspace, inputs, texts, step) == answers(fresh, Inputs(fresh), texts, step)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_what_was_asked_between_edits_changes_no_answer(seed):
    """Interfaces and bodies are worked out on demand, so edits meet every mixture of done and not done."""
    chooser = random.Random(seed)
    texts = dict(FILES)
    for _ in range(8):
        workspace, undo = open_all(texts), []
        for _ in range(chooser.randint(1, 6)):
            unit = workspace.unit(chooser.choice(list(texts)))
            for item in chooser.sample(unit.items(), min(len(unit.items()), chooser.randint(0, 3))):
                chooser.choice([unit.checked, unit.checked_in_passing, unit.declarations.interface])(item)
            edit_at_random(workspace, texts, chooser, undo)
        path = chooser.choice(list(texts))
        early = workspace.unit(path).diagnostics_in(path)
        fresh = open_all(texts).unit(path)
        assert repr(early) == repr(fresh.diagnostics_by_file().get(path, []))
        assert repr(workspace.unit(path).diagnostics()) == repr(fresh.diagnostics())


def answers_about(workspace, path, text, seed):
    """In any order, since each question leaves something worked out for the next."""
    chooser = random.Random(seed)
    snapshot = Snapshot(workspace, path)
    cursor = snapshot.cursor(*LineIndex(text).position(chooser.randint(0, len(text))))
    questions = {
        "own diagnostics": lambda snapshot, _: repr(snapshot.unit.diagnostics_in(path)),
        "colours": lambda snapshot, _: [COLOURS.of(snapshot.unit, part) for part in snapshot.parts()],
        **dict(chooser.sample(sorted(FEATURES.items()), 4)),
    }
    if chooser.random() < 0.3:
        questions["all diagnostics"] = lambda snapshot, _: repr(snapshot.unit.diagnostics())
    return {name: ask(snapshot, cursor) for name, ask in chooser.sample(sorted(questions.items()), len(questions))}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_large_project_agrees_with_one_in_which_nothing_is_put_off(seed):
    chooser = random.Random(seed)
    texts = dict(LARGE_FILES)
    workspace, undo = open_all(texts), []
    for _ in range(8):
        path, question = chooser.choice(list(texts)), chooser.random()
        eager = open_all(texts)
        unit = eager.unit(path)
        for item in unit.items():
            unit.declarations.interface(item)
            unit.checked(item)
        assert answers_about(workspace, path, texts[path], question) == answers_about(
            eager, path, texts[path], question
        )
        for _ in range(chooser.choice([1, 1, 3])):
            edit_at_random(workspace, texts, chooser, undo)


@pytest.mark.parametrize("files", [FILES, LARGE_FILES, MACRO_FILES], ids=["small", "large", "macros"])
def test_the_files_that_are_edited_start_out_correct(files):
    assert open_all(files).unit(next(iter(files))).diagnostics() == []


def test_the_large_project_takes_the_lazy_paths():
    unit = open_all(LARGE_FILES).unit(next(iter(LARGE_FILES)))
    unit.diagnostics()
    assert sum(item.checked is None for item in unit.items()) > 30
    assert sum(item.interface is None for item in unit.items()) > 3
    assert sum(chunk.is_skimmed for chunk in unit.sources.parts) > 3


BRANCHING = """\
#define LOUD
int total; // One,
           // two.
static int dump(int n) { return n; }
#ifdef DEBUG
#define LOG @out(dump(n))
#include "extra.cix"
#else
#define LOG
#endif
int f(int a) {
    int n = a, spare;
    LOG;
#ifndef LOUD
    return total;
#endif
#ifdef CIX_SPU
    total += spare;
#endif
    return a;
}
"""


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_edits_of_branches_and_of_trailing_comments(seed):
    """Moves whole lines, so that most texts still have several configurations."""
    chooser = random.Random(seed)
    path, extra = path_of("main.cix"), path_of("extra.cix")
    texts = {path: BRANCHING, extra: "int more() { return total; }\n"}
    workspace, spare_lines = open_all(texts), BRANCHING.splitlines(keepends=True)
    inputs = Inputs(workspace)
    for step in range(10):
        lines = texts[path].splitlines(keepends=True)
        at, removed = chooser.randrange(len(lines)), chooser.randrange(2)
        lines[at : at + removed] = added = chooser.sample(spare_lines, chooser.randrange(2))
        workspace.edit(path, at, 0, at + removed, 0, "".join(added))
        texts[path] = "".join(lines)
        fresh = open_all(texts)
        assert answers(workspace, inputs, texts, step) == answers(fresh, Inputs(fresh), texts, step)
