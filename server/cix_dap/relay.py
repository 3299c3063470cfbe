"""Runs in the editor's terminal, and passes text between it and the adapter: relay.py PACKAGES FOLDER.

It is started as a script, and so is told the folder that holds the package `cix`. The other folder holds the adapter's
address and key.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from contextlib import suppress
from io import TextIOWrapper
from multiprocessing.connection import Client, Connection
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cix.cli.tty import Tty

ADDRESS_FILE, KEY_FILE = "address", "key"
# The first byte of each message. To the adapter, an empty text is the end of the input.
TEXT, INTERRUPT, KEY_MODE, LINE_MODE = b"T", b"I", b"K", b"L"


def _send_input(tty: Tty, connection: Connection, sending: threading.Lock) -> None:
    with suppress(OSError):
        while True:
            typed = tty.read(waits=True) or b""
            with sending:
                connection.send_bytes(TEXT + typed)
            if not typed and not tty.has_keyboard:  # A terminal has more to give after Ctrl-D.
                return


def _receive(connection: Connection) -> bytes:
    while True:
        with suppress(InterruptedError):  # On Windows, Ctrl-C ends the wait.
            return connection.recv_bytes()


def relay(folder: Path) -> None:
    from cix.cli.tty import Tty

    connection = Client((folder / ADDRESS_FILE).read_text("utf-8"), authkey=(folder / KEY_FILE).read_bytes())
    sending, tty = threading.Lock(), Tty()
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")

    def interrupt(*_: object) -> None:
        with sending:
            connection.send_bytes(INTERRUPT)

    signal.signal(signal.SIGINT, interrupt)
    threading.Thread(target=_send_input, args=(tty, connection, sending), daemon=True).start()
    try:
        while message := _receive(connection):  # An empty message ends the session.
            if message.startswith(TEXT):
                tty.write(message[1:].decode())
                sys.stdout.flush()
            else:
                tty.set_mode(reads_keys=message == KEY_MODE)
    finally:
        tty.close(has_more_to_say=True)


if __name__ == "__main__":
    sys.path.append(sys.argv[1])
    with suppress(EOFError, OSError):  # The session is over.
        relay(Path(sys.argv[2]))
    os._exit(0)  # The other thread may hold standard input.
