"""Small projects in memory, written in one string.

A line `//- name` starts a file; without one, the text is `main.cix`. `$0` is the cursor, and `«...»` marks a range.
"""

import os
import re
import textwrap

from cix.ide.core.snapshot import Snapshot
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

FOLDER = os.path.abspath(os.path.join(os.sep, "project"))


def path_of(name):
    return os.path.normpath(os.path.join(FOLDER, name))


def split_files(source):
    pieces = re.split(r"^//- (.*)\n", textwrap.dedent(source).lstrip("\n"), flags=re.MULTILINE)
    return dict(zip(pieces[1::2], pieces[2::2], strict=True)) or {"main.cix": pieces[0]}


def strip_markers(path, marked):
    """The plain text, its marked ranges in the order in which they start, and the cursor's line and column."""
    text, spans, unclosed, cursor = "", [], [], None
    for piece in re.split(r"(«|»|\$0)", marked):
        if piece == "«":
            unclosed.append(len(spans))
            spans.append([len(text), None])
        elif piece == "»":
            spans[unclosed.pop()][1] = len(text)
        elif piece == "$0":
            cursor = len(text)
        else:
            text += piece
    lines = LineIndex(text)
    ranges = [Location(path, *lines.position(start), *lines.position(end)) for start, end in spans]
    return text, ranges, None if cursor is None else lines.position(cursor)


class Project:
    def __init__(self, source, **settings):
        self.workspace = Workspace(Settings(**settings))
        self.ranges = []
        self.path = path_of("main.cix")
        self.position = None
        for name, marked in split_files(source).items():
            text, ranges, cursor = strip_markers(path_of(name), marked)
            self.workspace.open(path_of(name), text)
            self.ranges += ranges
            if cursor is not None:
                self.path, self.position = path_of(name), cursor

    @property
    def unit(self):
        return self.workspace.unit(self.path)

    def snapshot(self, name=None):
        """Of the file with the cursor, unless another is named."""
        return Snapshot(self.workspace, self.path if name is None else path_of(name))

    def at_cursor(self):
        snapshot = self.snapshot()
        return snapshot, snapshot.cursor(*self.position)

    def text(self, name="main.cix"):
        return self.workspace.files.documents[path_of(name)].text()

    def text_at(self, location):
        lines = LineIndex(self.workspace.files.documents[location.path].text())
        return lines.text[lines.offset(location.line, location.column) : lines.offset(*location.key()[3:])]

    def replace(self, old, new, name="main.cix"):
        """Edits the first place where `old` stands."""
        lines = LineIndex(self.text(name))
        start = lines.text.index(old)
        self.workspace.edit(path_of(name), *lines.position(start), *lines.position(start + len(old)), new)

    def apply(self, edits):
        """Applies `TextEdit`s that were all made against the present text."""
        for _, edit in sorted(enumerate(edits), key=lambda pair: (pair[1].location.key(), pair[0]), reverse=True):
            self.workspace.edit(*edit.location.key(), edit.text)

    def codes(self):
        return [diagnostic.code.value for diagnostic in self.unit.diagnostics()]


def check(source, *codes, **settings):
    """Asserts that the diagnostics are exactly these codes, at the marked ranges. Gives the diagnostics."""
    project = Project(source, **settings)
    diagnostics = project.unit.diagnostics()
    found = sorted((each.location.key(), each.code.value) for each in diagnostics)
    expected = sorted(zip([each.key() for each in project.ranges], codes, strict=True))
    assert found == expected, "\n".join(f"{each!r} at {project.text_at(each.location)!r}" for each in diagnostics)
    return diagnostics


def in_main(statements, before=""):
    return f"{before}\nvoid main() {{\n    {statements}\n}}\n"
