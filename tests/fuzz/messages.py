"""Fuzzes the debug adapter. An input is what a client sends, with a message on each line."""

import json
from unittest import mock

from cix_dap import loop
from cix_dap.adapter import Adapter
from cix_dap.client import Client
from cix_dap.requests import HANDLERS
from cix_lsp.transport import Connection
from tests.fuzz.sources import mutate_source

# How many slices a move gets before the next message comes.
_SLICES = 3
_PROGRAMS = {
    "main.cix": """\
#define TWICE(x) ((x) * 2)
enum Color { RED, GREEN }
struct Node { int value; Node* next; union { int whole; Color color; } u; }
global int table[2][3] = {{1, 2, 3}, {4, 5, 6}};
int depth(int n) { return n < 1 ? 0 : 1 + depth(n - 1); }
int main() {
    Node node = {7, null};
    Node* p = &node;
    for (int i = 0; i < 3; i++) {
        p->value += depth(i) + TWICE(table[1][i]);
    }
    return table[0][node.value];
}
void test_depth() { @assert(depth(2) == 3); }
""",
    "input.cix": "void main() {\n    int n = @in();\n    double d = n;\n    @out(d / 2);\n}\n",
    "main.iasm": "globals: 4\nmain:\npush DWORD 5\npop DWORD eax\nend\n",
}
_LAUNCHES = [
    *[{"program": "main.cix", "target": target} for target in ("ironarc", "spu", "spu-double")],
    {"program": "main.cix", "optimize": 1, "checked": False, "defines": {"N": 1}, "include": ["."], "memory": 65536},
    {"program": "main.cix", "test": "test_depth", "noDebug": False},
    {"program": "input.cix", "target": "spu-double", "stdin": None},
    {"program": "main.iasm", "storage": "input.cix"},
]
_EXPRESSIONS = [
    *["p->value", "node", "table[1]", "&table[0][i]", "*p->next", "depth(2) + TWICE(i)", "node.u.color = GREEN"],
    *["(byte*)p + 1", "sizeof(Node)", "i$1", "$eax", '"text"[1]', "n > 1 ? 1.5 : n", "i", "value", "table"],
    *[":back", ":back-in", ":reverse", ":last node.value", ":input 4", ":eof", ":replay"],
]
_CONDITIONS = {"condition": "i > 0", "hitCondition": "2"}
_ARGUMENTS = {
    "setBreakpoints": {
        "source": {"path": "FOLDER/main.cix"},
        "breakpoints": [{"line": 10}, {"line": 5, "logMessage": "n is {n}"}, {"line": 12, **_CONDITIONS}],
    },
    "setFunctionBreakpoints": {"breakpoints": [{"name": "depth", "hitCondition": "%2"}]},
    "setInstructionBreakpoints": {"breakpoints": [{"instructionReference": "0x20", "offset": 0, **_CONDITIONS}]},
    "setExceptionBreakpoints": {"filters": ["end"]},
    "dataBreakpointInfo": {"name": "node.value", "variablesReference": 0},
    "setDataBreakpoints": {"breakpoints": [{"dataId": "0", "condition": ""}]},
    "cix/lastWrite": {"name": "node", "variablesReference": 0},
    **{name: {"granularity": "line"} for name in ("next", "stepOut", "stepBack")},
    "stepIn": {"granularity": "instruction", "targetId": None},
    "stackTrace": {"startFrame": 0, "levels": 20},
    "scopes": {"frameId": None},
    "variables": {"variablesReference": "LATEST", "start": 0, "count": 0, "filter": ""},
    "setVariable": {"variablesReference": "LATEST", "name": "i", "value": "1"},
    "setExpression": {"expression": "p->value", "value": "i + 1"},
    "evaluate": {"expression": "*p", "context": "repl"},
    "completions": {"text": "p->next->", "column": 4, "line": 1},
    "readMemory": {"memoryReference": "0x10", "offset": 0, "count": 16},
    "writeMemory": {"memoryReference": "0x10", "offset": 0, "data": "AAECAwQFBgc="},
    "disassemble": {"memoryReference": "0x20", "offset": 0, "instructionOffset": -2, "instructionCount": 8},
    "restart": {"arguments": {"cwd": "FOLDER", "program": "main.cix", "stopOnEntry": True}},
}
_ODD_VALUES = [
    *[None, True, False, 1.5, float("nan"), [], {}, [[]], [{}], [None], {"": None}],
    *["", " ", "\0", "\ud800", "😀", "{", "{}", "a\nb", "file://[", "file:///%00", "uri", "x" * 5000, "9" * 5000],
]
_NUMBERS = [*range(-2, 14), 255, 4096, *[sign * (1 << bits) for bits in (16, 20, 31, 32, 63, 64) for sign in (1, -1)]]
_TEXTS = [*_EXPRESSIONS, "hover", "watch", "instruction", "named", "indexed", "spu", "ironarc", ">=3", "==0", "%0"]


class _Script(Connection):
    """Stands for the client. `"LATEST"` in a message becomes a reference from the latest reply that had one."""

    def __init__(self, lines):
        super().__init__(-1, -1)
        self.adapter = Adapter(Client(self))
        self.sent, self.received = [], []
        self._lines, self._slices, self._reference = iter(lines), 0, 1

    def take(self, timeout):
        self._slices = self._slices + 1 if self.adapter.is_moving() and self._slices < _SLICES else 0
        if self._slices:
            return []
        line = next(self._lines, None)
        if line is None:
            self.is_closed = True
            return []
        self.sent.append(line.replace(b'"LATEST"', b"%d" % self._reference))
        return self.sent[-1:]

    def write(self, data):
        self.received.append(json.loads(data, parse_constant=_raise))
        body = self.received[-1].get("body", {})
        values = [body, *body.get("scopes", []), *body.get("variables", [])]
        references = [value["variablesReference"] for value in values if value.get("variablesReference")]
        self._reference = references[len(self.sent) % len(references)] if references else self._reference


def _raise(fault):
    raise fault if isinstance(fault, Exception) else AssertionError(f"{fault} is not JSON")


def talk(data, folder):
    """Each request must get one response, and the adapter must meet no fault of its own."""
    for name, text in _PROGRAMS.items():
        (folder / name).write_text(text)
    script = _Script(data.replace(b"FOLDER", json.dumps(str(folder))[1:-1].encode()).splitlines())
    try:
        with mock.patch.object(loop, "_log_fault", _raise):
            loop.serve(script.adapter)
    finally:
        script.adapter.close()
    requests = [each for each in map(_parsed, script.sent) if each.get("type") != "response"]
    asked = [each["seq"] for each in requests if type(each.get("seq")) is int and 0 <= each["seq"] < 1 << 31]
    responses = [each for each in script.received if each["type"] == "response"]
    waiting = [] if script.adapter.unanswered_launch is None else [script.adapter.unanswered_launch.seq]
    assert sorted(asked) == sorted([each["request_seq"] for each in responses] + waiting)
    return [f"{each['command'] in HANDLERS and each['command']} {each.get('message')}" for each in responses]


def _parsed(line):
    try:
        message = json.loads(line.decode())
    except (ValueError, RecursionError):
        return {}
    return message if isinstance(message, dict) else {}


def _request(command, seq=1, **arguments):
    arguments = _ARGUMENTS.get(command, {}) | arguments
    return json.dumps({"seq": seq, "type": "request", "command": command, "arguments": arguments}).encode()


def sessions():
    """Each program is stopped, looked into and moved in every way."""
    capabilities = {"linesStartAt1": True, "pathFormat": "path", "supportsMemoryEvent": True}
    commands = [name for name in HANDLERS if name not in ("initialize", "launch", "terminate", "disconnect")]
    commands = ["setBreakpoints", "configurationDone", "continue", "scopes", "variables", *reversed(commands)]
    return [
        b"\n".join(
            [
                _request("initialize", 1, **capabilities),
                _request("launch", 2, cwd="FOLDER", stopOnEntry=True, **launch),
                *[_request(command, seq) for seq, command in enumerate(commands[:5] + commands[5 + part :: 3], 3)],
            ]
        )
        for launch in _LAUNCHES
        for part in range(3)
    ]


def mutate_session(data, samples, random):
    lines = data.splitlines()[:40] or [b""]
    # Most of the adapter lies behind the first four messages.
    index = random.randrange(0 if random.random() < 0.2 else min(4, len(lines) - 1), len(lines))
    kind = random.randrange(10)
    if kind == 0:
        lines[index : index + 1] = random.choice([[], [lines[index][: random.randrange(99)]], [random.choice(lines)]])
    elif kind < 4:
        lines.insert(index, _request(random.choice(list(HANDLERS)), random.randrange(1000)))
    elif kind < 6:
        lines.insert(index, _request("evaluate", expression=_changed(random.choice(_EXPRESSIONS), random)))
    else:
        message = _parsed(lines[index])
        if random.random() < 0.9 and message.get("arguments"):
            message["arguments"] = _changed(message["arguments"], random)
        else:
            message = _changed(message, random)
        lines[index] = json.dumps(message).encode()
    return b"\n".join(lines)


def _changed(value, random):
    """The value with one part changed, mostly to another of its type."""
    if random.random() < 0.1:
        return random.choice(_ODD_VALUES)
    if isinstance(value, dict | list) and value:
        key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value = value.copy()
        value[key] = _changed(value[key], random)
        return value
    if isinstance(value, bool):
        return not value
    if not isinstance(value, str):
        return random.choice(_NUMBERS)
    if value.lstrip("-").startswith("0x"):
        return hex(random.choice([*_NUMBERS, random.randrange(1 << 12), (1 << 20) - random.randrange(64)]))
    if random.random() < 0.4:
        return random.choice(_TEXTS)
    others = [text.encode() for text in _EXPRESSIONS]
    return mutate_source(value.encode(errors="replace"), others, random).decode(errors="replace")
