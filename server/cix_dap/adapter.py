"""The state of a debug session, and the events that tell the client how the program has moved."""

from __future__ import annotations

from typing import Final

from cix.driver.errors import UsageError
from cix.execution.backtraces import Failure, render_failure
from cix.execution.debugger.frames import StackFrame
from cix.execution.debugger.moves import Move, Reason, Stopped
from cix.execution.debugger.session import Session
from cix.source.errors import InputError
from cix.source.files import FileError, read_bytes
from cix.source.locations import Location
from cix_dap.breakpoint_table import BreakpointTable
from cix_dap.client import Client
from cix_dap.containers import Container
from cix_dap.devices import Devices
from cix_dap.launching import Launch, build
from cix_dap.messages import Arguments, Json, Refusal, Request
from cix_dap.positions import Positions
from cix_dap.references import References

THREAD: Final = 1
# The protocol's word for each reason that has another in the debugger.
_REASONS: Final = {
    Reason.START: "entry",
    Reason.LAST_WRITE: "data breakpoint",
    Reason.NO_WRITE: "step",
    Reason.EXITED: "end",
}


class Adapter:
    def __init__(self, client: Client) -> None:
        self.client: Final = client
        self.devices: Final = Devices(client)
        self.breakpoints: Final = BreakpointTable()
        self.frames: Final = References[StackFrame]("frame")
        self.containers: Final = References[Container]("variable")
        self.positions = Positions(Arguments(None))
        self.launch: Launch | None = None
        self.session: Session | None = None
        # The start-up: `initialized` goes out, `configurationDone` comes in, and then `launch` is answered.
        self.has_asked_for_configuration = False
        self.is_configured = False
        self.unanswered_launch: Request | None = None
        self.stays_at_end = False
        self.is_disconnected = False
        self._findings_shown: Final[set[str]] = set()
        self._has_stopped = False
        self._is_leaving_end = False
        self._has_terminated = False

    # What the requests need.

    def launched(self) -> Session:
        if self.session is None or self.unanswered_launch is not None:
            raise Refusal("no program has been started")
        return self.session

    def stopped(self) -> Session:
        session = self.launched()
        if session.is_moving:
            raise Refusal("notStopped")
        return session

    def frame(self, arguments: Arguments) -> StackFrame:
        """The frame that `frameId` names, or else the top one."""
        session, id = self.stopped(), arguments.optional("frameId", int)
        return session.frames(1)[0] if id is None else self.frames[id]

    def place(self, location: Location) -> Json:
        return self.positions.place(location, self.launched().executable.debug.line_text)

    def debugged(self) -> Session | None:
        """The session in which breakpoints count, if there is one."""
        return self.session if self.launch is not None and self.launch.is_debugged else None

    # Starting.

    def load(self, launch: Launch, replays_input: bool = False) -> None:
        """Builds the program and makes it the session's. If that is refused, the session stays as it was."""
        executable, stdin = build(launch, self.client, self.positions)
        try:
            if replays_input and self.session is not None:
                self.session = self.session.restarted(executable, replays_input=True)
            else:
                storage = None if launch.storage is None else read_bytes(launch.storage)
                self.session = Session(executable, stdin, launch.memory, storage)
        except (UsageError, InputError, FileError) as error:
            raise Refusal(str(error)) from None
        self.launch = launch
        self.containers.clear(lasting_too=True)
        self._findings_shown.clear()
        if launch.is_debugged:
            for breakpoint in self.breakpoints.place_all(self.session, self.positions):
                self.client.event("breakpoint", {"reason": "changed", "breakpoint": breakpoint})

    def ask_for_configuration(self) -> None:
        if not self.has_asked_for_configuration:
            self.has_asked_for_configuration = True
            self.client.event("initialized")

    def start_when_ready(self) -> None:
        if self.unanswered_launch is not None and self.is_configured:
            self.client.respond(self.unanswered_launch)
            self.unanswered_launch = None
            self.start_program()

    def start_program(self) -> None:
        self.start(Move.ENTRY if self.launch is not None and self.launch.stops_on_entry else Move.CONTINUE)

    # Moving.

    def start(self, move: Move, by_instruction: bool = False, target: int | None = None) -> None:
        session = self.stopped()
        targets = [] if target is None else session.step_targets()
        if target is not None and not 0 < target <= len(targets):
            raise Refusal(f"there is no step-in target {target}")
        was_at_end = session.stopped is not None and session.stopped.reason in (Reason.EXITED, Reason.EXCEPTION)
        session.start(move, by_instruction, None if target is None else targets[target - 1])
        self._note_move()
        self._is_leaving_end = was_at_end

    def start_to_last_write(self, expression: str, frame: StackFrame) -> None:
        self.stopped().start_to_last_write(expression, frame)
        self._note_move()
        self._is_leaving_end = False
        self.announce_move()

    def announce_move(self) -> None:
        """Tells the client of a move that no request of the protocol's own implies."""
        self.client.event("continued", {"threadId": THREAD, "allThreadsContinued": True})

    def is_moving(self) -> bool:
        return self.session is not None and self.session.is_moving and not self._has_terminated

    def is_waiting(self) -> bool:
        """Whether the move can get no further until time passes, or the terminal or the client sends something."""
        return self.launched().is_waiting or not self.devices.are_ready

    def advance(self) -> None:
        """Makes one slice of the move."""
        session = self.launched()
        self.devices.give_input(session)
        if self.is_waiting():
            self.devices.show_screen(session)
            return
        stop = session.advance()
        self.devices.show_output(session)
        self.devices.show_screen(session)
        if stop is not None:
            self._report(stop)

    def note_change(self, addresses: range | None) -> None:
        """Has the client look again, since other values may depend on the one that the user has changed."""
        if self.client.supports("supportsInvalidatedEvent"):
            self.client.event("invalidated", {"areas": ["variables"]})
        if addresses is not None and self.client.supports("supportsMemoryEvent"):
            size = len(addresses) * self.launched().inspector.memory.unit
            self.client.event("memory", {"memoryReference": hex(addresses.start), "offset": 0, "count": size})

    def terminate(self) -> None:
        if not self._has_terminated:
            self._has_terminated = True
            self.client.event("terminated")

    def close(self) -> None:
        self.devices.close()

    def _show_failure(self, failure: Failure, kind: str) -> None:
        """Gives the report that `cix run` does."""
        text = render_failure(failure, self.launched().executable, kind, False, self.positions.spelling)
        self.client.output(text, "stderr", None if failure.location is None else self.place(failure.location))

    def _show_new_findings(self) -> None:
        for finding in self.launched().findings():
            text = finding.describe(str)
            if text not in self._findings_shown:
                self._findings_shown.add(text)
                self._show_failure(finding, "run-time warning")

    def _note_move(self) -> None:
        self.frames.clear()
        self.containers.clear()
        self._has_terminated = False

    def _report(self, stop: Stopped) -> None:
        body: Json = {"reason": _REASONS.get(stop.reason, stop.reason.value), "threadId": THREAD}
        description = stop.description
        self._show_new_findings()
        if stop.reason is Reason.EXCEPTION and stop.failure is not None:
            self._show_failure(stop.failure, "run-time error")
            if self.debugged() is None:
                return self.start(Move.CONTINUE)
            body["text"] = stop.failure.cause
        elif stop.reason is Reason.EXITED:
            is_of_interest = self.debugged() is not None and (self._has_stopped or bool(self.breakpoints))
            if self._is_leaving_end or not (self.stays_at_end and is_of_interest):
                self.client.event("exited", {"exitCode": stop.exit_code})
                return self.terminate()
            description = f"Ended with status {stop.exit_code}"
            self.client.output(f"{description}. Go backwards from here, or continue to finish.\n")
        elif description:
            self.client.output(description + "\n")
        if description:
            body["description"] = description
        if stop.breakpoints:
            body["hitBreakpointIds"] = self.breakpoints.client_ids(stop.breakpoints)
        body["allThreadsStopped"] = True
        if not self._has_stopped and self.client.name == "hx":
            # Helix 25.07 takes a session for the current one only after its first stop, and so does not show that.
            self.client.event("stopped", body)
        self._has_stopped = True
        self.client.event("stopped", body)
