"""What Windows has in place of `termios` and `select`: its console, and a look into a pipe."""

from __future__ import annotations

import _winapi
import ctypes
import msvcrt
import sys
import time
from ctypes import wintypes
from typing import Final, TextIO

assert sys.platform == "win32"

_KERNEL: Final = ctypes.WinDLL("kernel32")
_VIRTUAL_TERMINAL_PROCESSING: Final = 4
POLL_SECONDS: Final = 0.01
_KEY_EVENT: Final = 1
_ALT: Final = 0x12
# By virtual-key code, as other terminals send them. Page Up to Delete and the function keys have no code of their own.
_SEQUENCES: Final = {
    **dict.fromkeys([*range(0x21, 0x25), 0x2D, 0x2E, *range(0x70, 0x88)], "\x1b[~"),
    **{0x25: "\x1b[D", 0x26: "\x1b[A", 0x27: "\x1b[C", 0x28: "\x1b[B"},
}
_CHARACTERS: Final = {"\r": "\n", "\b": "\x7f"}


class _InputRecord(ctypes.Structure):
    """`INPUT_RECORD`, with the member of its union that is about keys."""

    _fields_ = (
        ("kind", wintypes.WORD),
        ("is_down", wintypes.BOOL),
        ("repeats", wintypes.WORD),
        ("key", wintypes.WORD),
        ("scan_code", wintypes.WORD),
        ("character", wintypes.WORD),
        ("modifiers", wintypes.DWORD),
    )


def console_mode(stream: TextIO) -> int | None:
    """The mode of the console behind a stream, if there is one."""
    mode = wintypes.DWORD()
    return mode.value if _KERNEL.GetConsoleMode(_handle(stream), ctypes.byref(mode)) else None


def enable_escapes(stream: TextIO) -> bool:
    """Has a console obey escape sequences, which it would otherwise print. Returns whether it does."""
    mode = console_mode(stream)
    return mode is not None and bool(_KERNEL.SetConsoleMode(_handle(stream), mode | _VIRTUAL_TERMINAL_PROCESSING))


def take_keys() -> str:
    """Takes the keys that are waiting in the console. `msvcrt.getwch` could not tell `à` from the start of an arrow."""
    console, record, count = _handle(sys.stdin), _InputRecord(), wintypes.DWORD()
    units = ""
    while _KERNEL.GetNumberOfConsoleInputEvents(console, ctypes.byref(count)) and count.value:
        if not _KERNEL.ReadConsoleInputW(console, ctypes.byref(record), 1, ctypes.byref(count)):
            break
        # A character that is typed by its number comes as Alt is let go.
        if record.kind == _KEY_EVENT and (record.is_down or record.key == _ALT):
            character = chr(record.character)
            key = _CHARACTERS.get(character, character) if record.character else _SEQUENCES.get(record.key, "")
            units += key * max(record.repeats, 1)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def has_input(seconds: float) -> bool:
    """Waits for standard input, for that long at most. A file is always ready, and so is a pipe that has ended."""
    deadline = time.monotonic() + seconds
    while not _is_ready():
        if time.monotonic() >= deadline:
            return False
        time.sleep(POLL_SECONDS)
    return True


def _is_ready() -> bool:
    if console_mode(sys.stdin) is not None:
        return bool(msvcrt.kbhit())
    try:
        return bool(_winapi.PeekNamedPipe(msvcrt.get_osfhandle(sys.stdin.fileno()))[0])
    except OSError:
        return True


def _handle(stream: TextIO) -> wintypes.HANDLE:
    return wintypes.HANDLE(msvcrt.get_osfhandle(stream.fileno()))
