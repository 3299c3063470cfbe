"""Connects a program's input, output and screen to the editor."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Final

from cix.execution.debugger.session import Session
from cix.execution.debugger.terminal import Channel
from cix.execution.pictures import Picture
from cix.source.files import FileError, reason_for, write_bytes
from cix_dap.client import Client
from cix_dap.launching import Launch

if TYPE_CHECKING:
    from tempfile import TemporaryDirectory

    from cix_dap.terminal import Terminal

_SECONDS_PER_PICTURE: Final = 0.05


class Devices:
    """They outlast a restart. Without a terminal, the debug console stands in."""

    def __init__(self, client: Client) -> None:
        self.terminal: Terminal | None = None
        self._client: Final = client
        self._temporary: TemporaryDirectory[str] | None = None
        self._has_explained_input = False
        self._picture: Picture | None = None
        self._picture_time = 0.0

    @property
    def are_ready(self) -> bool:
        return self.terminal is None or self.terminal.has_connected

    def open_terminal(self, launch: Launch) -> None:
        from cix_dap.terminal import Terminal

        if not self._client.supports("supportsRunInTerminalRequest"):
            return self._do_without_terminal("the editor offers none")
        try:
            self.terminal = Terminal(self._folder())
        except OSError as error:
            return self._do_without_terminal(reason_for(error))
        title = f"Debug {os.path.basename(launch.path)}"
        arguments = {"kind": "integrated", "title": title, "cwd": launch.folder, "args": self.terminal.command}
        self._client.request("runInTerminal", arguments, self._do_without_terminal)

    def give_input(self, session: Session) -> None:
        """Passes on Ctrl-C, and what was typed if the program waits for it or reads keys."""
        if self.terminal is not None and self.terminal.is_interrupted:
            self.terminal.is_interrupted = False
            session.pause()
        if not (session.is_waiting_for_input or session.reads_keys):
            return
        if self.terminal is not None:
            typed = self.terminal.take_typed()
            if typed:
                session.give_input(typed)
            elif typed is not None:
                session.end_input()
        elif session.takes_input and not self._has_explained_input:
            self._has_explained_input = True
            self._client.output("The program waits for input: type `:input TEXT` here, or `:eof` to end the input.\n")

    def show_output(self, session: Session) -> None:
        if self.terminal is not None:
            self.terminal.set_mode(session.reads_keys)
        for output in session.take_output():
            if self.terminal is not None and output.channel is not Channel.LOG_POINT:
                self.terminal.write(output.text)
            elif output.channel is not Channel.CONTROL:
                self._client.output(output.text, "stdout" if output.channel is Channel.PROGRAM else "console")

    def show_screen(self, session: Session) -> None:
        """Keeps a file up to date with the picture of the current moment, and tells the client of each change."""
        picture, now = session.picture(), time.monotonic()
        if picture is self._picture or (session.is_moving and now < self._picture_time + _SECONDS_PER_PICTURE):
            return
        self._picture, self._picture_time = picture, now
        path = self._screen_path
        if picture is None:
            with suppress(OSError):  # On Windows, the editor may be reading it.
                path.unlink()
        else:
            with suppress(FileError):
                write_bytes(str(path), picture.top(session.executable.screen_rows).png())
        self._client.event("cix/screen", {"path": None if picture is None else str(path)})

    def close(self) -> None:
        if self.terminal is not None:
            self.terminal.close()
            self.terminal = None
        if self._temporary is not None:
            self._temporary.cleanup()

    @cached_property
    def _screen_path(self) -> Path:
        path = self._folder() / "screen.png"
        self._client.output(f"The screen, as it is at the current moment, is in {path}\n")
        return path

    def _folder(self) -> Path:
        """A folder that only the user can enter."""
        from tempfile import TemporaryDirectory

        self._temporary = self._temporary or TemporaryDirectory(prefix="cix-dap-", ignore_cleanup_errors=True)
        return Path(self._temporary.name)

    def _do_without_terminal(self, reason: str) -> None:
        self.terminal = None
        self._client.output(f"There is no terminal ({reason}), so the program uses the debug console.\n")
