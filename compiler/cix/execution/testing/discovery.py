"""Finds the tests of source files: `void test_NAME()` functions, and each `main` whose comments give its output."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import Final

from cix.semantics.symbols import Function
from cix.semantics.types import VOID
from cix.source.diagnostics import ERROR, Diagnostic
from cix.source.locations import Location
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.comments import comments_between
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit
from cix.workspace.workspace import Workspace

PREFIX: Final = "test_"
MAIN: Final = "main"
# A test's name, also as a macro's argument; or an expected line.
_SIGN_OF_TESTS: Final = re.compile(r"\btest_\w*\s*[(),]|//>")
# A macro that makes a test's name, as in `void test_##name()`.
_SIGN_OF_TEST_MACRO: Final = re.compile(r"test_\w*\s*##")
_LINE_COMMENT: Final = re.compile(r"//[^\r\n]*")
_EXPECTATION: Final = re.compile(r"//(?:(>) ?(.*)| input:() ?(.*)| exit: *(\d{1,3}) *)")


class Test:
    """A test, with what its comments say: `// input:` is typed, `//>` is printed, and `// exit:` is the status."""

    def __init__(self, item: Item) -> None:
        self.name: Final = item.name
        self.link_name: Final = item.link_name
        self.location: Final = item.name_location()
        self.input: Final[list[str]] = []
        # Each expected line, with its comment. If there is none, any output will do.
        self.output: Final[list[tuple[str, Location]]] = []
        self.exit_code: int | None = None

    def typed(self) -> str:
        return "".join([line + "\n" for line in self.input])


class Suite:
    """The tests that run in the program of one `root`. If that has `errors`, there are none."""

    def __init__(self, root: str, errors: list[Diagnostic]) -> None:
        self.root: Final = root
        self.errors: Final = errors
        self.tests: Final[list[Test]] = []
        # The functions that look as if they were meant as tests, but have a result.
        self.misfits: Final[list[Test]] = []


def may_hold_tests(workspace: Workspace, root: str, wanted: set[str], text_of: Callable[[str], str]) -> bool:
    """Says, without parsing, whether the `wanted` files among a root and its includes may define a test."""
    for path in {root} | workspace.included_paths(root):
        if not path.startswith(STANDARD_LIBRARY) and workspace.files.exists(path):
            text = text_of(path)
            if _SIGN_OF_TEST_MACRO.search(text) or (path in wanted and _SIGN_OF_TESTS.search(text)):
                return True
    return False


def find_suites(workspace: Workspace, paths: list[str]) -> list[Suite]:
    """Lists each test of these files, and of the files that they include, once. Raises `FileError`.

    A file's tests run in its `program_for_tests`.
    """
    suites: dict[str, Suite] = {}
    seen: set[tuple[str, str]] = set()
    named, text_of = set(paths), cache(workspace.files.plain_text)
    for path in paths:
        wanted = {path} | (workspace.included_paths(path) - named)
        if not may_hold_tests(workspace, path, wanted, text_of):
            continue
        unit = program_for_tests(workspace, path)
        if unit.root not in suites:
            errors = [each for each in unit.diagnostics() if each.severity == ERROR] if unit.has_errors() else []
            suites[unit.root] = Suite(unit.root, errors)
        suite = suites[unit.root]
        for test in [] if suite.errors else tests_of(unit, suite.misfits):
            key = (test.location.path, test.name)
            if test.location.path in wanted and key not in seen:
                seen.add(key)
                suite.tests.append(test)
    return list(suites.values())


def program_for_tests(workspace: Workspace, path: str) -> Unit:
    """Gives the program that starts at the file or, if that has errors, the one in which the file is viewed."""
    unit = workspace.unit_of_root(path)
    return workspace.unit(path) if unit.has_errors() else unit


def tests_of(unit: Unit, misfits: list[Test] | None = None) -> list[Test]:
    """The tests of all of a unit's own files, in source order. The comments outside test functions belong to `main`."""
    tests: dict[Item, Test] = {}
    for item in unit.items():
        if item.is_function and not item.is_standard and item.name.startswith(PREFIX):
            function = unit.declarations.interface(item)
            if isinstance(function, Function) and not function.signature.parameters:
                if function.signature.result == VOID:
                    tests[item] = Test(item)
                elif misfits is not None:
                    misfits.append(Test(item))
    main = unit.owner(MAIN)
    program = None if main is None else Test(main)
    for part in unit.sources.in_order():
        is_mains = main is not None and part.document.path == main.path
        if is_mains or any(item in tests for item in part.items):
            _read_comments(part, tests, program if is_mains else None)
    return [*tests.values(), *([program] if program is not None and program.output else [])]


def _read_comments(part: Part, tests: dict[Item, Test], program: Test | None) -> None:
    """A comment belongs to the first item of its chunk that ends after it, or else to the last."""
    text = part.chunk.text
    if _EXPECTATION.search(text) is None:
        return
    for start, end in _line_comments(part.chunk):
        said = _EXPECTATION.fullmatch(text, start, end)
        if said is None or part.expansion.is_inactive(start):
            continue
        items = [item for item in part.items if item.syntax.end > start] or part.items[-1:]
        test = tests.get(items[0], program) if items else program
        if test is None:
            continue
        if said.group(1) is not None:
            test.output.append((said.group(2).rstrip(), part.location(start, end)))
        elif said.group(3) is not None:
            test.input.append(said.group(4))
        else:
            test.exit_code = int(said.group(5))


def _line_comments(chunk: Chunk) -> list[tuple[int, int]]:
    """Lists the spans of the `//` comments in order, a line each, also where they continue one another."""
    text, tokens = chunk.text, chunk.passing_tokens()
    gaps = zip([0, *[token.end for token in tokens]], [*[token.start for token in tokens], len(text)], strict=True)
    comments = [span for gap in gaps for span in comments_between(text, *gap) if text.startswith("//", span[0])]
    return sorted({line.span() for start, end in comments for line in _LINE_COMMENT.finditer(text, start, end)})
