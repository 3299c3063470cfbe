"""Driving the server over files on disk, and applying its edits to them as an editor would."""

import contextlib
import os
from pathlib import Path

from pygls.uris import to_fs_path

from tests.support.wire import Wire

CAPABILITIES = {
    "workspace": {"workspaceEdit": {"documentChanges": True}, "didChangeWatchedFiles": {"dynamicRegistration": True}},
    "textDocument": {"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}}},
}


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8", newline="")


def rewrite_unnoticed(path, text):
    """Keeps the file's size, inode and time of modification."""
    before = path.stat()
    path.write_text(text.ljust(before.st_size), "utf-8", newline="")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size


@contextlib.contextmanager
def session(folder, *opened):
    """Starts once the server has read the workspace."""
    with Wire() as wire:
        wire.initialize(rootUri=folder.as_uri(), capabilities=CAPABILITIES)
        for path in opened:
            wire.open(path.as_uri(), path.read_text())
        wire.request("workspace/symbol", {"query": "x"})
        yield wire


def document(path):
    return {"textDocument": {"uri": path.as_uri()}}


def rename(wire, path, old, new):
    """Renames at the first place where the file on disk spells the old name."""
    lines = path.read_text().partition(old)[0].split("\n")
    position = {"line": len(lines) - 1, "character": len(lines[-1])}
    return wire.request("textDocument/rename", {**document(path), "position": position, "newName": new})


def move(wire, old, new):
    return wire.request("workspace/willRenameFiles", {"files": [{"oldUri": old.as_uri(), "newUri": new.as_uri()}]})


def edited(text, edits):
    def offset(position):
        return sum(map(len, lines[: position["line"]])) + position["character"]

    lines = text.splitlines(keepends=True)
    spans = [(offset(edit["range"]["start"]), offset(edit["range"]["end"]), edit["newText"]) for edit in edits]
    for start, end, new in sorted(spans, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def outcome(reply):
    """The text that a reply's workspace edit gives each file, by its name."""
    changes = {Path(to_fs_path(each["textDocument"]["uri"])): each for each in reply["result"]["documentChanges"]}
    return {path.name: edited(path.read_text(), each["edits"]).rstrip() for path, each in changes.items()}


def messages(wire):
    return [each["params"]["message"] for each in wire.notifications if each.get("method") == "window/showMessage"]
