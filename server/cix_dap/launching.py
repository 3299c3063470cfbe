"""Reads the arguments of `launch`, and builds the program that they name."""

from __future__ import annotations

import os
from typing import Final

from cix.driver.building import Builder
from cix.driver.errors import BuildError, UsageError
from cix.driver.executable import Executable, link
from cix.driver.harness import ProgramWithTests
from cix.driver.inputs import Input, Inputs, SourceInput
from cix.execution.testing.discovery import MAIN, tests_of
from cix.source.diagnostics import ERROR, Diagnostic, from_input_error
from cix.source.errors import InputError
from cix.source.files import FileError
from cix.source.rendering import render_short, render_text
from cix.workspace.settings import KEYS, read_settings
from cix.workspace.workspace import Workspace
from cix_dap.client import Client
from cix_dap.messages import Arguments, Refusal
from cix_dap.positions import Positions

_CONSOLES: Final = ("internalConsole", "integratedTerminal")


class Launch:
    """Raises `Refusal` for a wrong argument. Unknown ones are ignored, since every client adds some of its own."""

    def __init__(self, arguments: Arguments, positions: Positions) -> None:
        self.folder: Final = os.path.abspath(arguments.get("cwd", ""))
        self.path: Final = positions.path(arguments.required("program", str), self.folder)
        self.is_debugged: Final = not arguments.get("noDebug", False)
        self.stops_on_entry: Final = arguments.get("stopOnEntry", False) and self.is_debugged
        self.stdin: Final = arguments.optional("stdin", str)
        self.memory: Final = arguments.optional("memory", int)
        storage = arguments.optional("storage", str)
        self.storage: Final = None if storage is None else os.path.join(self.folder, storage)
        self.test: Final = arguments.optional("test", str)
        console = arguments.get("console", _CONSOLES[0])
        if console not in _CONSOLES:
            raise Refusal(f"`console` must be {' or '.join(_CONSOLES)}")
        self.wants_terminal: Final = console == _CONSOLES[1]
        table = {key: value for key, value in arguments.fields.items() if key in KEYS and value is not None}
        # These two are checked against the program's own target, when it is loaded.
        table = {key: value for key, value in table.items() if key not in ("memory", "storage")}
        self.settings, mistakes = read_settings({"optimize": 0, **table}, self.folder)
        if mistakes:
            raise Refusal(mistakes[0][1])


def build(launch: Launch, client: Client, positions: Positions) -> tuple[Executable, str | None]:
    """Builds the saved source, and shows its diagnostics. Raises `Refusal`, with the first error.

    Also gives all the program's input, unless that is to be typed.
    """
    workspace = Workspace()
    diagnostics: list[Diagnostic] = []
    try:
        input = Inputs(workspace).open(launch.path, launch.settings)
        if isinstance(input, SourceInput):
            diagnostics = input.unit.diagnostics()
        return (link(input), launch.stdin) if launch.test is None else _link_test(input, launch, workspace)
    except (UsageError, FileError) as error:
        raise Refusal(str(error)) from None
    except (BuildError, InputError) as error:
        found = error.diagnostics if isinstance(error, BuildError) else [from_input_error(launch.path, error)]
        diagnostics = list(dict.fromkeys(diagnostics + found))
        first = next(each for each in diagnostics if each.severity == ERROR)
        raise Refusal(render_short(first, os.path.basename).rstrip()) from None
    finally:
        line_text = workspace.files.line_text
        for diagnostic in diagnostics:
            text = render_text(diagnostic, line_text, show_path=positions.spelling)
            client.output(text, "stderr", positions.place(diagnostic.location, line_text))


def _link_test(input: Input, launch: Launch, workspace: Workspace) -> tuple[Executable, str | None]:
    """Builds a program that runs one test. Its input is the launch's, or else what the test's comments give."""
    if not isinstance(input, SourceInput):
        raise UsageError("only Cix source has tests")
    if input.unit.has_errors():
        return link(input), None
    tests = [test for test in tests_of(input.unit) if launch.test in (test.name, test.link_name)]
    if not tests:
        raise UsageError(f"the program has no test `{launch.test}`")
    # An included file may have a `static` test of the same name.
    test = next((each for each in tests if each.location.path == launch.path), tests[0])
    settings = launch.settings.over(workspace.settings_for(input.path))
    program = ProgramWithTests(input.unit, [] if test.name == MAIN else [test.link_name], settings.checked)
    stdin = test.typed() if launch.stdin is None and test.input else launch.stdin
    return link(input, Builder(program, settings.optimize is True)), stdin
