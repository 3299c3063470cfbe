"""A language client that adds as little as it can to the times that it measures."""

from __future__ import annotations

import contextlib
import json
import re
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.program import Program

Json = dict[str, Any]

_CAPABILITIES: Json = {
    "textDocument": {
        "publishDiagnostics": {"versionSupport": True, "relatedInformation": True},
        "hover": {"contentFormat": ["markdown"]},
        "completion": {"completionItem": {"snippetSupport": True}},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
        "foldingRange": {"lineFoldingOnly": True},
        "codeLens": {},
        "semanticTokens": {
            "requests": {"full": {"delta": True}},
            "tokenTypes": [],
            "tokenModifiers": [],
            "formats": ["relative"],
        },
    }
}


class WrongAnswer(Exception):
    """A time counts only if the answer was right."""


def expect(is_right: object, what: str, answer: object) -> None:
    if not is_right:
        raise WrongAnswer(f"{what}: {str(answer)[:500]}")


class Client:
    """One server with one program's root. Times are in seconds, and end when the reply's last byte has arrived."""

    def __init__(self, command: list[str], folder: Path, program: Program, abilities: Json | None = None) -> None:
        """`abilities` adds to the client's capabilities for text documents."""
        self.program = program
        self.folder = folder
        self.uri = (folder / program.root).as_uri()
        self.document = {"uri": self.uri}
        self.version = 0
        self.reply_bytes = 0
        self.last_id = 0
        # When the last message began to arrive.
        self.began = 0.0
        self._changed = self._arrived = 0.0
        for name, text in program.files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        started = time.perf_counter()
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=folder)
        capabilities = _CAPABILITIES | {"textDocument": _CAPABILITIES["textDocument"] | (abilities or {})}
        session = {"processId": None, "rootUri": folder.as_uri(), "capabilities": capabilities}
        self.offers: Json = self.request("initialize", session)[1]["capabilities"]
        self.start_time = self._arrived - started

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.kill()
        self._process.communicate()

    def open(self) -> tuple[float, list[Json]]:
        self.version = 1
        language = self.program.root.partition(".")[2]
        item = {"uri": self.uri, "languageId": language, "version": 1, "text": self.program.files[self.program.root]}
        opening = _frame({"method": "textDocument/didOpen", "params": {"textDocument": item}})
        return self.until_diagnostics(_frame({"method": "initialized", "params": {}}) + opening)

    def change(
        self,
        position: dict[str, int],
        removed: int,
        text: str,
        wants_diagnostics: bool = True,
        end: dict[str, int] | None = None,
    ) -> bytes:
        """The message, not yet sent. `wantDiagnostics` keeps clangd from waiting for a pause in the typing."""
        self.version += 1
        end = end or {**position, "character": position["character"] + removed}
        params: Json = {
            "textDocument": {"uri": self.uri, "version": self.version},
            "contentChanges": [{"range": {"start": position, "end": end}, "text": text}],
        }
        if wants_diagnostics:
            params["wantDiagnostics"] = True
        return _frame({"method": "textDocument/didChange", "params": params})

    def edit(self, position: dict[str, int], removed: int, text: str) -> tuple[float, list[Json]]:
        return self.until_diagnostics(self.change(position, removed, text))

    def until_diagnostics(self, messages: bytes) -> tuple[float, list[Json]]:
        self._changed = self.send(messages)
        return self._until_published(self.uri, self.version)

    def until_diagnostics_in(self, name: str) -> tuple[float, list[Json]]:
        """Of a file that is not open. The time runs from the last change."""
        return self._until_published((self.folder / name).as_uri(), None)

    def until_cleared(self, names: list[str]) -> None:
        """Waits until each of these files has been sent an empty list of diagnostics."""
        waiting = {(self.folder / name).as_uri() for name in names}
        while waiting:
            params = self._receive().get("params") or {}
            if params.get("diagnostics") == []:
                waiting.discard(params["uri"])

    def _until_published(self, uri: str, version: int | None) -> tuple[float, list[Json]]:
        while True:
            message = self._receive()
            params = message.get("params") or {}
            is_published = message.get("method") == "textDocument/publishDiagnostics"
            if is_published and params["uri"] == uri and params.get("version") == version:
                return self._arrived - self._changed, params["diagnostics"]

    def notify(self, method: str, params: Json) -> None:
        self.send(_frame({"method": method, "params": params}))

    def start_request(self, method: str, params: Json) -> float:
        """Sends a request without waiting for its reply."""
        self.last_id += 1
        return self.send(_frame({"id": self.last_id, "method": method, "params": params}))

    def request(self, method: str, params: Json, expected: str = "result") -> tuple[float, Any]:
        started = self.start_request(method, params)
        while "method" in (message := self._receive()) or message["id"] != self.last_id:
            pass
        expect(expected in message, method, message)
        return self._arrived - started, message[expected]

    def time_to_first_byte(self) -> float:
        """From the last change to the start of the last message."""
        return self.began - self._changed

    def processor_time(self) -> float:
        """Of all the server's threads so far. Linux only."""
        clock = (~self._process.pid << 3) | 2  # What `clock_getcpuclockid` gives.
        return time.clock_gettime(clock)

    def is_asleep(self) -> bool:
        """Whether none of the server's threads wants a processor. Linux only."""
        return all(") R " not in text for text in self._of_threads("stat"))

    def _of_threads(self, name: str) -> Iterator[str]:
        for path in Path(f"/proc/{self._process.pid}/task").glob(f"*/{name}"):
            with contextlib.suppress(OSError):  # It has just ended.
                yield path.read_text()

    def peak_memory(self) -> int:
        return memory_of(self._process.pid, "VmHWM")

    def resident_memory(self) -> int:
        return memory_of(self._process.pid, "VmRSS")

    def send(self, messages: bytes) -> float:
        assert self._process.stdin is not None
        started = time.perf_counter()
        self._process.stdin.write(messages)
        self._process.stdin.flush()
        return started

    def _receive(self) -> Json:
        message: Json = json.loads(self.receive_body())
        return message

    def receive_body(self) -> bytes:
        output = self._process.stdout
        assert output is not None
        length = 0
        while (line := output.readline()) != b"\r\n":
            expect(line, "the server has ended", self._process.poll())
            self.began = time.perf_counter()
            if line.lower().startswith(b"content-length:"):
                length = int(line.split(b":")[1])
        body = output.read(length)
        self._arrived = time.perf_counter()
        self.reply_bytes = length
        return body


def memory_of(process: int, field: str) -> int:
    """In bytes. Linux only."""
    match = re.search(rf"{field}:\s*(\d+) kB", Path(f"/proc/{process}/status").read_text())
    assert match is not None
    return int(match.group(1)) * 1024


def _frame(message: Json) -> bytes:
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body)
