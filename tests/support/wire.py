"""The server's process at the level of bytes, for what a well-behaved client would never send."""

import contextlib
import json
import subprocess

from tests.support.editor import PATIENCE, SERVER_COMMAND


def frame(message):
    body = message if isinstance(message, bytes) else json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body)


class Wire:
    def __init__(self, command=SERVER_COMMAND):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.notifications = []
        self._last_id = 0

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def notify(self, method, params=None):
        self.write(frame({"method": method, "params": params}))

    def start_request(self, method, params=None):
        self._last_id += 1
        self.write(frame({"id": self._last_id, "method": method, "params": params}))
        return self._last_id

    def request(self, method, params=None):
        return self.reply(self.start_request(method, params))

    def read(self):
        """The next message. Anything on standard output that is not a frame fails the test."""
        header = self.process.stdout.readline()
        assert header.startswith(b"Content-Length: ") and self.process.stdout.readline() == b"\r\n", header
        return json.loads(self.process.stdout.read(int(header.split()[1])))

    def reply(self, id):
        while "method" in (message := self.read()) or message["id"] != id:
            self.notifications.append(message)
        return message

    def initialize(self, **params):
        self.request("initialize", {"capabilities": {}, **params})
        self.notify("initialized", {})

    def open(self, uri, text):
        self.notify(
            "textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "cix", "version": 1, "text": text}}
        )

    def exit_status(self):
        return self.process.wait(PATIENCE)
