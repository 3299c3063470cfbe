"""Runs in the editor's terminal, and passes text between it and the adapter: relay.py FOLDER.

It is started as a script, and so imports nothing of Cix. The folder holds the adapter's address and key.
"""

import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Client, Connection
from pathlib import Path

ADDRESS_FILE, KEY_FILE = "address", "key"
# The first byte of each message to the adapter. An empty line is the end of the input.
LINE, INTERRUPT = b"L", b"I"


def _send_lines(connection: Connection, sending: threading.Lock) -> None:
    with suppress(OSError):
        while True:
            line = sys.stdin.buffer.readline()
            with sending:
                connection.send_bytes(LINE + line)
            if not line and not sys.stdin.isatty():  # A terminal has more to give after Ctrl-D.
                return


def relay(folder: Path) -> None:
    connection = Client((folder / ADDRESS_FILE).read_text("utf-8"), authkey=(folder / KEY_FILE).read_bytes())
    sending = threading.Lock()

    def interrupt(*_: object) -> None:
        with sending:
            connection.send_bytes(INTERRUPT)

    signal.signal(signal.SIGINT, interrupt)
    threading.Thread(target=_send_lines, args=(connection, sending), daemon=True).start()
    while output := connection.recv_bytes():  # An empty message ends the session.
        sys.stdout.buffer.write(output)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    with suppress(EOFError, OSError):  # The session is over.
        relay(Path(sys.argv[1]))
    os._exit(0)  # The other thread may hold standard input.
