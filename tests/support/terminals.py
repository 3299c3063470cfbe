"""A pseudo-terminal, whose screen is read through a terminal emulator."""

import os
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import pyte

if os.name == "posix":
    import fcntl
    import termios

CIX = Path(sys.executable).parent / "cix"
UP, DOWN, RIGHT, LEFT = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"
PATIENCE = 120


def _come_to_the_foreground():
    fcntl.ioctl(0, termios.TIOCSCTTY)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Tests that run as a background job ignore it.


class Terminal:
    """Runs a command as a shell would: in the foreground, so that Ctrl-C reaches it."""

    def __init__(self, *command, columns=80, lines=24, **environment):
        self.screen = pyte.Screen(columns, lines)
        self._stream = pyte.ByteStream(self.screen)
        self._ours, self._theirs = os.openpty()
        termios.tcsetwinsize(self._theirs, (lines, columns))
        self._first_mode = termios.tcgetattr(self._theirs)
        self.process = subprocess.Popen(
            command,
            **dict.fromkeys(["stdin", "stdout", "stderr"], self._theirs),
            env=os.environ | {"TERM": "xterm", "COLORTERM": "", "NO_COLOR": ""} | environment,
            start_new_session=True,
            preexec_fn=_come_to_the_foreground,
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()
        os.close(self._ours)
        os.close(self._theirs)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    @property
    def gives_keys(self):
        return not termios.tcgetattr(self._theirs)[3] & termios.ICANON

    @property
    def is_restored(self):
        cursor = self.screen.cursor
        is_plain = not cursor.hidden and (cursor.attrs.fg, cursor.attrs.bg) == ("default", "default")
        return is_plain and termios.tcgetattr(self._theirs) == self._first_mode

    def type(self, keys):
        os.write(self._ours, keys.encode())

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            has_ended = self.process.poll() is not None
            assert self._read() or condition() or not has_ended, self.text
            assert time.monotonic() < deadline, self.text

    def wait_for(self, text):
        self.wait_until(lambda: text in self.text)

    def finish(self):
        """Waits for the end, and gives the exit status."""
        self.wait_until(lambda: self.process.poll() is not None)
        while self._read():
            pass
        return self.process.returncode

    def _read(self):
        is_ready = bool(select.select([self._ours], [], [], 0.02)[0])
        if is_ready:
            self._stream.feed(os.read(self._ours, 1 << 16))
        return is_ready
