"""`cix fmt`."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace

from cix.cli.projects import files_in
from cix.cli.status import PROGRAM_HAS_ERRORS, WRONG_CALL
from cix.cli.streams import write_binary
from cix.source.encodings import decode, encode_like
from cix.source.files import FileError, printable, read_bytes, reason_for, rewrite_bytes
from cix.source.interrupts import Unwinding
from cix.source.languages import CIX, language_of
from cix.source.lines import LineIndex
from cix.source.steps import finish
from cix.syntax.formatting.formatter import Style, format_chunks
from cix.syntax.formatting.macro_uses import KnownMacros
from cix.syntax.lexing.chunks import split
from cix.workspace.configurations.programs import Program
from cix.workspace.configurations.surveys import Survey
from cix.workspace.document import Document
from cix.workspace.files import canonical
from cix.workspace.folders import Folders
from cix.workspace.workspace import Workspace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", metavar="PATH", help="files or folders (default: the project); `-` filters standard input"
    )
    parser.add_argument("--check", action="store_true", help="change nothing; list the files that would change")


def run(arguments: Namespace) -> int:
    status, paths = 0, files_in(arguments.files, follows_links=False)
    programs = _Programs([path for path in paths if path != "-" and language_of(path) == CIX])
    for path in paths:
        try:
            status = max(status, _format_file(path, arguments.check, programs))
        except FileError as error:
            print(f"cix: {printable(str(error))}", file=sys.stderr)
            status = WRONG_CALL
    return status


class _Programs:
    """The programs that hold the files. A macro of any of them may make a string of an argument, spacing and all."""

    def __init__(self, paths: list[str]) -> None:
        self._workspace = workspace = Workspace()
        self._surveys: dict[Document, Survey] = {}
        files = {path: canonical(os.path.abspath(path)) for path in paths if os.path.isfile(path)}
        Folders(workspace, lambda warning: None).search_around([*files.values()])
        workspace.set_known([*workspace.known_paths(), *files.values()])
        self._roots = {path: workspace.possible_roots(file) for path, file in files.items()}

    def macros_of(self, path: str, text: str) -> KnownMacros:
        workspace = self._workspace
        # A relative path would name a buffer that is in no folder.
        own = workspace.open(os.path.abspath("stdin.cix" if path == "-" else path), text)
        self._surveys.pop(own, None)
        roots = [own.path, *self._roots.get(path, [])]
        programs = [Program(workspace, root, self._surveys) for root in roots]
        return KnownMacros(dict.fromkeys([chunk for program in programs for chunk in program.directing_chunks()]))


def _format_file(path: str, only_checks: bool, programs: _Programs) -> int:
    is_filter = path == "-"
    name = "<stdin>" if is_filter else path
    if language_of(path) != CIX or (not is_filter and language_of(os.path.realpath(path)) != CIX):
        raise FileError("format", path, "by its ending, it is not Cix source")
    before = _read_standard_input() if is_filter else read_bytes(path)
    after = _format_bytes(name, before, programs.macros_of(path, decode(before)))
    if only_checks:
        if after != before:
            print(f"{printable(name)} is not formatted")
            return PROGRAM_HAS_ERRORS
    elif is_filter:
        write_binary(sys.stdout, after)
    elif after != before:
        with Unwinding():
            rewrite_bytes(path, after)
    return 0


def _read_standard_input() -> bytes:
    try:
        return b"" if sys.stdin is None else sys.stdin.buffer.read()
    except OSError as error:
        raise FileError("read", "standard input", reason_for(error)) from None


def _format_bytes(name: str, data: bytes, macros: KnownMacros) -> bytes:
    """Formats a file's content. Bytes that are not valid in its encoding come back as they were."""
    text = decode(data)
    formatting = finish(format_chunks(split(text), Style(), macros))
    try:
        result = encode_like(data, formatting.result())
    except UnicodeEncodeError:
        raise FileError("format", name, "it ends in the middle of a UTF-16 character") from None
    lines = LineIndex(text)
    for offset in formatting.skipped:
        location = f"{printable(name)}:{lines.line_at(offset) + 1}"
        print(f"{location}: this item does not parse as it is written, and is left alone", file=sys.stderr)
    return result
