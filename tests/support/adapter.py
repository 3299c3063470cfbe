"""A client of the debug adapter's real process. It checks every message against the protocol's schema."""

import functools
import json
import re
import sys
from pathlib import Path

from jsonschema import Draft4Validator

from tests.support.reference import SHARED
from tests.support.wire import Wire, frame

ADAPTER_COMMAND = [sys.executable, "-m", "cix_dap", "--stdio"]
SCHEMA = "reference/dap/debugAdapterProtocol.json"
# The program whose bug the manual hunts.
HUNTED = (Path(__file__).parents[2] / "docs" / "debugging.md").read_text("utf-8").split("```")[1].removeprefix("c\n")


@functools.cache
def _definitions():
    return json.loads((SHARED / SCHEMA).read_text("utf-8"))["definitions"] if (SHARED / SCHEMA).exists() else None


def check_against_schema(message):
    definitions = _definitions()
    if definitions is not None:
        kind, name = message["type"].title(), message.get("event") or message["command"]
        name = "ErrorResponse" if message.get("success") is False else name[:1].upper() + name[1:] + kind
        # Only the adapter's own requests and events have no definition.
        reference = f"#/definitions/{kind if name.startswith('Cix/') else name}"
        Draft4Validator({"$ref": reference, "definitions": definitions}).validate(message)


class Debugger(Wire):
    """Lines of the program are named by a comment at their end: `// name`."""

    def __init__(self, folder, command=ADAPTER_COMMAND):
        super().__init__(command)
        self.folder = folder
        self.messages = []
        self._events_seen = 0

    def __exit__(self, *exception):
        self.process.terminate()
        self.process.wait()
        super().__exit__(*exception)

    def read(self):
        message = super().read()
        self.messages.append(message)
        assert message["seq"] == len(self.messages)
        check_against_schema(message)
        return message

    def post(self, message):
        self._last_id += 1
        self.write(frame(json.dumps({"seq": self._last_id, **message}).encode()))
        return self._last_id

    def send(self, command, **arguments):
        return self.post({"type": "request", "command": command, "arguments": arguments})

    def find(self, matches, start=0):
        """The index of the first message from `start` on that matches. Waits for one."""
        while True:
            if start == len(self.messages):
                self.read()
            if matches(self.messages[start]):
                return start
            start += 1

    def response(self, seq):
        return self.messages[self.find(lambda message: message.get("request_seq") == seq)]

    def ask(self, command, **arguments):
        response = self.response(self.send(command, **arguments))
        assert response["success"], response
        return response.get("body")

    def refusal(self, command, **arguments):
        response = self.response(self.send(command, **arguments))
        assert not response["success"], response
        return response["message"]

    def event(self, name):
        """The body of the next such event. An unexpected stop or end fails the test, and does not hang it."""
        wanted = (name, "stopped", "terminated")
        self._events_seen = self.find(lambda message: message.get("event") in wanted, self._events_seen) + 1
        message = self.messages[self._events_seen - 1]
        assert message["event"] == name, (message, self.output("console", "stderr"))
        return message.get("body")

    def output(self, *categories):
        bodies = [message["body"] for message in self.messages if message.get("event") == "output"]
        return "".join(body["output"] for body in bodies if body["category"] in (categories or ["stdout"]))

    def wait_for_output(self, text, *categories):
        while text not in self.output(*categories):
            assert self.read().get("event") not in ("stopped", "terminated"), self.messages[-3:]

    def save(self, source, name="main.cix"):
        self.path = self.folder / name
        self.path.write_text(source, encoding="utf-8")
        marks = [(re.search(r"(?://|#) (\w+)$", text), line) for line, text in enumerate(source.split("\n"), 1)]
        self.lines = {mark[1]: line for mark, line in marks if mark}

    def initialize(self, **capabilities):
        return self.ask("initialize", adapterID="cix", **capabilities)

    def start(self, source, *breakpoints, name="main.cix", capabilities=None, filters=(), **arguments):
        """Goes through the start-up as VS Code does."""
        self.save(source, name)
        self.initialize(**capabilities or {})
        launch = self.send("launch", program=str(self.path), **arguments)
        self.event("initialized")
        self.break_at(*breakpoints)
        self.ask("setExceptionBreakpoints", filters=list(filters))
        self.ask("configurationDone")
        assert self.response(launch)["success"]

    def stop_at(self, source, *breakpoints, **arguments):
        self.start(source, *breakpoints, **arguments)
        return self.event("stopped")

    def break_at(self, *breakpoints):
        """Each is a line's name, or that with the breakpoint's other fields."""
        pairs = [(each, {}) if isinstance(each, str) else each for each in breakpoints]
        wanted = [{"line": self.lines[name], **fields} for name, fields in pairs]
        return self.ask("setBreakpoints", source={"path": str(self.path)}, breakpoints=wanted)["breakpoints"]

    def move(self, command, **arguments):
        """Gives the reason of the stop, and the name of its line."""
        self.ask(command, threadId=1, **arguments)
        return self.event("stopped")["reason"], self.where()

    def frames(self):
        return self.ask("stackTrace", threadId=1)["stackFrames"]

    def where(self):
        line = self.frames()[0]["line"]
        return next((name for name, number in self.lines.items() if number == line), line)

    def scope(self, name="Locals", frame=0):
        scopes = self.ask("scopes", frameId=self.frames()[frame]["id"])["scopes"]
        return next(scope["variablesReference"] for scope in scopes if scope["name"] == name)

    def variables(self, reference, **page):
        return {each["name"]: each for each in self.ask("variables", variablesReference=reference, **page)["variables"]}

    def values(self, name="Locals", frame=0):
        return {name: each["value"] for name, each in self.variables(self.scope(name, frame)).items()}

    def evaluate(self, expression, context="watch", frame=0):
        return self.ask("evaluate", expression=expression, context=context, frameId=self.frames()[frame]["id"])[
            "result"
        ]

    def type(self, line):
        return self.ask("evaluate", expression=line, context="repl")["result"]

    def finish(self):
        """Continues to the end, and gives the exit status."""
        self.ask("continue", threadId=1)
        return self.end()

    def end(self):
        status = self.event("exited")["exitCode"]
        self.event("terminated")
        return status
