"""Renames a program's names, for tests that it then behaves as before."""

from cix.ide.core.snapshot import Snapshot
from cix.ide.refactor.rename import RenameRefused, prepare_rename_in_steps, rename
from cix.source.steps import finish
from cix.syntax.lexing.tokens import NAME


def rename_some_names(workspace, path, count):
    """That many, spread evenly over the file. Macros in capitals are spared, since a command line may set them."""
    for round in range(count):
        snapshot = Snapshot(workspace, path)
        tokens = [(part.chunk, token) for part in snapshot.parts() for token in part.chunk.tokens]
        names = [(chunk, token) for chunk, token in tokens if token.kind == NAME and not token.text.isupper()]
        first = len(names) * round // count
        cursors = (snapshot.cursor(*snapshot.document.position(c, t.start)) for c, t in names[first:] + names[:first])
        cursor = next(cursor for cursor in cursors if _is_renameable(snapshot, cursor))
        edits = rename(snapshot, cursor, f"renamed_{round}")
        assert edits
        for edit in reversed(edits):
            workspace.edit(*edit.location.key(), edit.text)


def _is_renameable(snapshot, cursor):
    try:
        finish(prepare_rename_in_steps(snapshot, cursor))
    except RenameRefused:
        return False
    return True
