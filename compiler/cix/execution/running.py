"""Runs an executable on its machine. A run proceeds in slices, so that its caller can do other work, or give it up."""

from __future__ import annotations

from typing import Final

from cix.driver.errors import UsageError
from cix.driver.executable import Executable
from cix.execution.backtraces import Failure, backtrace, findings
from cix.execution.pictures import Picture
from cix.semantics.platform import Platform
from cix.source.errors import InputError
from cix.source.files import read_bytes
from cix.source.problems import quoted
from cix.targets import catalog
from cix.targets.debug.compiled import CompiledInfo
from cix.targets.debug.info import DebugInfo
from cix.targets.machine import BAD_DOUBLE_INPUT, BAD_INT_INPUT, HALTED, RUNNING, Console, Machine, Stop

STEP_LIMIT: Final = "step_limit"
INTERRUPTED: Final = "interrupted"
_FAILURE_EXIT_CODE: Final = 70
_INTERRUPTED_EXIT_CODE: Final = 130
_SLICE: Final = 1 << 20


class Run:
    """One run of an executable. Making one loads it, and raises `UsageError` or `InputError` if that cannot be done."""

    def __init__(
        self,
        executable: Executable,
        console: Console,
        max_steps: int | None = None,
        memory: int | None = None,
        storage: bytes | None = None,
    ) -> None:
        self.executable: Final = executable
        self._console: Final = _RunConsole(console)
        self.machine: Final[Machine] = load(executable, self._console, memory, storage)
        # The machine's status, STEP_LIMIT, or the one given to `stop`.
        self.status = RUNNING
        self._stop_cause = ""
        self._max_steps: Final = max_steps

    def advance(self, steps: int, seconds: float | None = None) -> bool:
        """Runs that many more steps at most, and for about that long at most. Returns whether there is more to do."""
        if self.status == RUNNING:
            self.resume(steps, seconds)
        return self.status == RUNNING

    def resume(self, steps: int, seconds: float | None = None) -> Stop:
        """Runs the machine, within the step limit, until it stops for any reason. The run must not have ended."""
        machine, limit = self.machine, self._max_steps
        stop = machine.run(steps if limit is None else min(steps, limit - machine.steps), seconds)
        is_spent = machine.status == RUNNING and limit is not None and machine.steps >= limit
        self.status = STEP_LIMIT if is_spent else machine.status
        return stop

    def finish(self) -> None:
        while self.advance(_SLICE):
            pass

    def stop(self, status: str, cause: str) -> None:
        """Ends the run from outside."""
        if self.status == RUNNING:
            self.status, self._stop_cause = status, cause

    def exit_code(self) -> int:
        return _INTERRUPTED_EXIT_CODE if self.status == INTERRUPTED else exit_code(self.executable, self.machine)

    def failure(self) -> Failure | None:
        """Why and where the program stopped, unless it is still running or came to its end."""
        if self.status == RUNNING or self.status == HALTED:
            return None
        debug = self.executable.debug
        if self.status == STEP_LIMIT:
            cause = f"the program has not ended within the limit of {self.machine.steps:,} steps"
        else:
            cause = self._stop_cause or fault_cause(self.machine, debug, self._console.line)
        return backtrace(cause, self.machine, debug)

    def findings(self) -> list[Failure]:
        """The mistakes that did not stop the program."""
        return findings(self.machine, self.executable.debug)

    def report(self) -> dict[str, object]:
        return {"status": self.status, "steps": self.machine.steps, **self.machine.details()}

    def last_frame(self) -> bytes | None:
        """The last picture that the program showed, as a PNG file."""
        picture = self._console.picture
        return None if picture is None else picture.top(self.executable.screen_rows).png()


def load(executable: Executable, console: Console, memory: int | None, storage: bytes | None) -> Machine:
    """Makes the machine for a run. Raises `UsageError`, `InputError` or `FileError` if that cannot be done."""
    memory = executable.memory if memory is None else memory
    if storage is None and executable.storage is not None:
        storage = read_bytes(executable.storage)
    _check_devices(executable.image.platform, memory, storage)
    try:
        return catalog.load(executable.image, console, memory, storage)
    except InputError as error:
        if not isinstance(executable.debug, CompiledInfo) or memory is None:
            raise
        # Nothing but too little memory keeps a compiled program from loading.
        raise UsageError(error.message) from None


def exit_code(executable: Executable, machine: Machine) -> int:
    """The exit status of a program that has stopped for good."""
    if machine.status != HALTED:
        return _FAILURE_EXIT_CODE
    return machine.result() & 0xFF if executable.has_exit_code else 0


def fault_cause(machine: Machine, debug: DebugInfo, line: str | None) -> str:
    """Says why the machine has failed. `line` is the latest line of input that it read."""
    if machine.cause in (BAD_INT_INPUT, BAD_DOUBLE_INPUT) and line is not None:
        return f"{machine.cause}: {_shown(line)}"
    return debug.row(machine.pc).trap or machine.cause


class _RunConsole(Console):
    """Drops the input's byte order mark, and keeps the latest line of input and the latest picture."""

    def __init__(self, console: Console) -> None:
        self._console: Final = console
        self.line: str | None = None
        self.picture: Picture | None = None
        self._has_read = False

    def write(self, text: str) -> None:
        self._console.write(text)

    def read_line(self) -> str | None:
        line = self._console.read_line()
        if line is None:
            return None
        self.line = line if self._has_read else line.removeprefix("\ufeff")
        self._has_read = True
        return self.line or None

    def read_key(self, waits: bool) -> str | None:
        key = self._console.read_key(waits)
        if key == "\ufeff" and not self._has_read:
            key = self._console.read_key(waits)
        self._has_read = self._has_read or bool(key)
        return key

    def read_clock(self) -> float:
        return self._console.read_clock()

    def sleep(self, seconds: float) -> None:
        self._console.sleep(seconds)

    def control(self, sequence: str) -> None:
        self._console.control(sequence)

    def set_frame_rate(self, rate: float) -> None:
        self._console.set_frame_rate(rate)

    def notice(self, text: str) -> None:
        self._console.notice(text)

    def show_frame(self, width: int, height: int, rgb: bytes) -> None:
        self.picture = Picture(width, height, rgb)
        self._console.show_frame(width, height, rgb)


def _shown(line: str) -> str:
    """A line of input as a message names it. What would not be seen, such as a no-break space, is escaped."""
    text = line.strip(" \t\r\n")
    return quoted(repr(text)[1:-1] if not text.isprintable() else text) if text else "an empty line"


def _check_devices(platform: Platform, memory: int | None, storage: bytes | None) -> None:
    if storage is not None and not platform.has_storage:
        raise UsageError(f"only IronArc has a storage device, and the target is `{platform.name}`")
    if memory is not None and not 0 < memory <= platform.max_memory:
        raise UsageError(f"the memory must have from 1 to {platform.max_memory:,} {platform.size_unit}s")
