"""A Windows pseudo-console, as Windows Terminal and VS Code give one, with its screen read through an emulator."""

import _winapi
import ctypes
import msvcrt
import os
import subprocess
import sys
import threading
import time
from ctypes import wintypes

import pyte

from tests.support.terminals import PATIENCE

_KERNEL = ctypes.WinDLL("kernel32")
_PSEUDO_CONSOLE = 0x20016
_EXTENDED_START_UP = 0x80000
# Stands for the shell. Wine gives a process in a pseudo-console no standard streams of its own accord.
_SHELL = """
import os, signal, subprocess, sys
signal.signal(signal.SIGINT, lambda *_: None)
keyboard, screen = os.open("CONIN$", os.O_RDWR), os.open("CONOUT$", os.O_RDWR)
sys.exit(subprocess.call(sys.argv[1:], stdin=keyboard, stdout=screen, stderr=screen))
"""


class _StartUp(ctypes.Structure):
    """`STARTUPINFOEXW`."""

    _fields_ = (
        ("size", wintypes.DWORD),
        ("names", wintypes.LPWSTR * 3),
        ("window", wintypes.DWORD * 7),
        ("flags", wintypes.DWORD),
        ("show", wintypes.WORD * 2),
        ("reserved", wintypes.LPVOID),
        ("streams", wintypes.HANDLE * 3),
        ("attributes", wintypes.LPVOID),
    )


def _handle(descriptor):
    return wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))


def _start(command, console):
    """`subprocess` cannot start a process in a pseudo-console."""
    attributes, size = ctypes.create_string_buffer(256), ctypes.c_size_t(256)
    assert _KERNEL.InitializeProcThreadAttributeList(attributes, 1, 0, ctypes.byref(size))
    kind, width = ctypes.c_size_t(_PSEUDO_CONSOLE), ctypes.c_size_t(ctypes.sizeof(console))
    assert _KERNEL.UpdateProcThreadAttribute(attributes, 0, kind, console, width, None, None)
    start_up = _StartUp(size=ctypes.sizeof(_StartUp), flags=_winapi.STARTF_USESTDHANDLES)
    start_up.attributes = ctypes.addressof(attributes)
    line, made = ctypes.create_unicode_buffer(subprocess.list2cmdline(command)), (wintypes.HANDLE * 3)()
    arguments = (None, line, None, None, False, _EXTENDED_START_UP, None, None, ctypes.byref(start_up), made)
    assert _KERNEL.CreateProcessW(*arguments)
    _winapi.CloseHandle(made[1])
    return made[0]


class Console:
    def __init__(self, *command):
        self.screen = pyte.Screen(80, 24)
        self._screen_lock = threading.Lock()
        (their_input, self._keys), (output, their_output) = os.pipe(), os.pipe()
        self._console = wintypes.HANDLE()
        size = wintypes._COORD(self.screen.columns, self.screen.lines)
        ends = _handle(their_input), _handle(their_output)
        assert _KERNEL.CreatePseudoConsole(size, *ends, 0, ctypes.byref(self._console)) == 0
        os.close(their_input)
        os.close(their_output)
        threading.Thread(target=self._show, args=(output,), daemon=True).start()
        self._process = _start([sys.executable, "-c", _SHELL, *command], self._console)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        if _winapi.WaitForSingleObject(self._process, 0) == _winapi.WAIT_TIMEOUT:
            _winapi.TerminateProcess(self._process, 1)
        os.close(self._keys)
        _KERNEL.ClosePseudoConsole(self._console)

    @property
    def text(self):
        with self._screen_lock:
            return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    def type(self, keys):
        os.write(self._keys, keys.encode())

    def interrupt(self):
        """Does what Ctrl-C does, which Wine's pseudo-console does not take as a key."""
        _start([sys.executable, "-c", "import os, signal; os.kill(0, signal.CTRL_C_EVENT)"], self._console)

    def wait_for(self, text):
        deadline = time.monotonic() + PATIENCE
        while text not in self.text:
            assert time.monotonic() < deadline, self.text
            time.sleep(0.02)

    def finish(self):
        """Waits for the end, and gives the exit status."""
        assert _winapi.WaitForSingleObject(self._process, PATIENCE * 1000) == _winapi.WAIT_OBJECT_0, self.text
        return _winapi.GetExitCodeProcess(self._process)

    def _show(self, output):
        stream = pyte.ByteStream(self.screen)
        with open(output, "rb", buffering=0) as pipe:
            while data := pipe.read(1 << 16):
                with self._screen_lock:
                    stream.feed(data)
