"""The files that commands write, and which files they must never replace."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from typing import Final, TextIO

from cix.cli.streams import write_binary
from cix.driver.errors import UsageError
from cix.source import languages
from cix.source.encodings import decode
from cix.source.files import read_bytes, write_bytes
from cix.source.interrupts import Unwinding
from cix.workspace.settings import SETTINGS_FILE

# The kinds of output that a file with each language's ending is meant for. Any other would take a program's place.
_KINDS: Final = {
    languages.IRONARC_ASSEMBLY: ["asm"],
    languages.SPU_ASSEMBLY: ["asm"],
    languages.IRONARC_EXECUTABLE: ["exe"],
    languages.SEXPR: ["sexpr"],
    languages.TREE: ["tree", "ast"],
    languages.BLOCK_IR: ["block-ir", "ir"],
}
_CIX_COMMENT: Final = "//"


def refuse_overwriting(path: str, kind: str, inputs: Iterable[str | None]) -> None:
    """Refuses, with `UsageError`, to write a stage or another `kind` of output over somebody's work."""
    if not os.path.isfile(path):
        return
    if _is_open_as(path, sys.stdin) or any(_is_same_file(path, input) for input in inputs):
        raise UsageError(f"will not overwrite {path}: it is one of the inputs")
    # A link's own name says as much about the file as its target's does.
    for name in (path, os.path.realpath(path)):
        content = _precious_content(name, kind) if os.path.getsize(path) else None
        if content is not None:
            raise UsageError(f"will not overwrite {path}: it holds {content}; delete it first, or choose another name")


def write_output(path: str, kind: str, content: bytes) -> None:
    """Writes an output file all at once. If that fails, it raises `FileError` and leaves the old file as it was."""
    for stream in (sys.stdout, sys.stderr):
        # Such as /dev/stdout. Replacing the file behind it would lose what else is written there.
        if _is_open_as(path, stream):
            write_binary(stream, content)
            return
    if kind == "preprocessed" and languages.CIX in (_language(path), _language(os.path.realpath(path))):
        from cix.source.signatures import signed

        content = signed(content, _CIX_COMMENT)
    with Unwinding():
        write_bytes(path, content)


def _precious_content(path: str, kind: str) -> str | None:
    language, name = _language(path), os.path.basename(path).lower()
    if language == languages.CIX:
        from cix.source.signatures import is_as_written

        return None if is_as_written(read_bytes(path), _CIX_COMMENT) else "Cix source"
    if language in _KINDS and kind not in _KINDS[language]:
        return "a program in another format"
    if name == SETTINGS_FILE:
        return "a project's settings"
    if name.endswith(".json") and '"HardwareDevices"' in _start_of(path):
        return "a hardware definition"
    return None


def _start_of(path: str) -> str:
    """Reads the start of a file, which may be too large to read whole."""
    with open(path, "rb") as file:
        return decode(file.read(4096))


def _language(path: str) -> str:
    return languages.language_of(path, languages.OTHER)


def _is_same_file(path: str, other: str | None) -> bool:
    return other is not None and os.path.isfile(other) and os.path.samefile(path, other)


def _is_open_as(path: str, stream: TextIO | None) -> bool:
    try:
        status = os.stat(path)
        # On Windows, devices and pipes all have the number 0.
        return stream is not None and status.st_ino != 0 and os.path.samestat(status, os.fstat(stream.fileno()))
    except (OSError, ValueError):
        return False
