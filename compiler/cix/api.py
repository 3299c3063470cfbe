"""Cix from Python: `check`, `build` and `run`. Everything else in the package may change between releases."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cix.driver.checking import check_file
from cix.driver.errors import BuildError, UsageError
from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.driver.stages import STAGES, Request, emit
from cix.execution.running import Run
from cix.source.diagnostics import Diagnostic, from_input_error
from cix.source.errors import InputError
from cix.source.files import FileError
from cix.source.languages import IRONARC_EXECUTABLE, language_of
from cix.source.locations import Location
from cix.targets.machine import MemoryConsole
from cix.workspace.files import canonical
from cix.workspace.settings import Settings, read_settings
from cix.workspace.workspace import Workspace

Path = str | os.PathLike[str]
Setting = str | int | bool | Sequence[str] | Mapping[str, str | int | bool]


@dataclass(frozen=True)
class Note:
    """Another place that explains a diagnostic, such as a step on the path to the fault."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    message: str


@dataclass(frozen=True)
class Message:
    """A diagnostic. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    severity: str
    code: str
    message: str
    # Left out of comparisons, so that a message made from the other fields equals the one that was reported.
    notes: tuple[Note, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.severity}: {self.message} [{self.code}]"


@dataclass(frozen=True)
class Outcome:
    """`error` says why and where the program stopped, unless `status` is "halted".

    `warnings` are the memory checker's findings, such as leaks.
    """

    status: str
    stdout: str
    exit_code: int
    steps: int
    error: str | None
    warnings: tuple[str, ...] = field(default=(), compare=False)


class CompileError(Exception):
    def __init__(self, messages: list[Message]) -> None:
        super().__init__("\n".join(str(message) for message in messages))
        self.messages = messages


def check(path: Path, *, text: str | None = None, **settings: Setting) -> list[Message]:
    """The program's errors and warnings. `text` stands for the file, which then need not exist.

    The settings are those of `cix.toml`. Raises `OSError` for a file that cannot be read, and `ValueError`
    for a setting that is wrong or a file that is neither Cix source nor assembly.
    """
    with _Session(path, text, settings) as session:
        return [_message(diagnostic) for diagnostic in check_file(session.workspace, session.path)]


def build(path: Path, kind: str = "asm", *, text: str | None = None, **settings: Setting) -> str | bytes:
    """One stage, as `cix build --emit KIND` writes it: text, or bytes for `exe`. Also raises `CompileError`."""
    with _Session(path, text, settings) as session:
        if kind in STAGES and session.settings.target is None:
            session.settings.target = STAGES[kind].target
        output = emit(Request(kind, Inputs(session.workspace).open(session.path, session.settings)))
        return output.text if STAGES[kind].is_text else output.content()


def run(
    path: Path, *, text: str | None = None, stdin: str = "", max_steps: int | None = None, **settings: Setting
) -> Outcome:
    """Builds and runs the program. A failure while it runs is part of the outcome. Raises as `build` does."""
    if max_steps is not None and max_steps < 0:
        raise ValueError("`max_steps` must be a count of steps")
    console = MemoryConsole(stdin)
    with _Session(path, text, settings) as session:
        running = Run(link(Inputs(session.workspace).open(session.path, session.settings)), console, max_steps)
        running.finish()
        failure = running.failure()
    error = None if failure is None else "\n".join([failure.cause, *failure.chain(str)])
    warnings = tuple(finding.describe(str) for finding in running.findings())
    return Outcome(running.status, console.output(), running.exit_code(), running.machine.steps, error, warnings)


class _Session:
    """A workspace for one call, which turns the compiler's exceptions into the documented ones."""

    def __init__(self, path: Path, text: str | None, table: Mapping[str, Setting]) -> None:
        self.path = canonical(os.path.abspath(path))
        self.settings: Settings
        self.settings, mistakes = read_settings({key: _as_toml(value) for key, value in table.items()}, os.getcwd())
        if mistakes:
            raise ValueError(mistakes[0][1])
        self.workspace = Workspace(self.settings)
        if text is not None:
            self._stand_in(text)

    def _stand_in(self, text: str) -> None:
        language = language_of(self.path)
        if language == IRONARC_EXECUTABLE:
            raise ValueError("`text` cannot stand for an executable")
        self.workspace.open_as(language, self.path, text)

    def __enter__(self) -> _Session:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self.workspace.keep_only(set())
        if isinstance(error, BuildError):
            raise CompileError([_message(diagnostic) for diagnostic in error.diagnostics]) from None
        if isinstance(error, InputError):
            raise CompileError([_message(from_input_error(self.path, error))]) from None
        if isinstance(error, FileError):
            raise OSError(str(error)) from None
        if isinstance(error, UsageError):
            raise ValueError(str(error)) from None


def _as_toml(value: Setting) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else value


def _message(diagnostic: Diagnostic) -> Message:
    notes = tuple(Note(*_span(note.location), note.message) for note in diagnostic.notes)
    return Message(*_span(diagnostic.location), diagnostic.severity, diagnostic.code.value, diagnostic.message, notes)


def _span(location: Location) -> tuple[str, int, int, int, int]:
    return location.path, location.line + 1, location.column + 1, location.end_line + 1, location.end_column + 1
