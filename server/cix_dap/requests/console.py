"""Expressions, and the debug console's commands, which stand in for the buttons that a client lacks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.execution.debugger.moves import Move
from cix.source.problems import quoted
from cix_dap.adapter import Adapter
from cix_dap.messages import Arguments, Json, Refusal
from cix_dap.requests.life_cycle import restart
from cix_dap.requests.variables import describe

_NO_RESULT: Final = {"result": "", "variablesReference": 0}


def evaluate(adapter: Adapter, arguments: Arguments) -> Json:
    text, context = arguments.required("expression", str), arguments.get("context", "repl")
    if context == "repl" and text.lstrip().startswith(":"):
        name, _, rest = text.lstrip().partition(" ")
        if name.rstrip() not in _COMMANDS:
            raise Refusal(f"there is no command {quoted(name)}; there are {', '.join(_COMMANDS)}")
        _COMMANDS[name.rstrip()](adapter, rest, arguments)
        return _NO_RESULT
    if context == "repl" and adapter.launched().is_waiting_for_input:
        _input(adapter, text, arguments)
        return _NO_RESULT
    inspector, frame = adapter.stopped().inspector, adapter.frame(arguments)
    if context != "repl":
        return describe(adapter, inspector.evaluate(text, frame.frame, frame.site), frame, "result")
    value, has_changed = inspector.execute(text, frame.frame, frame.site)
    if has_changed:
        adapter.note_change(None)
    return describe(adapter, value, frame, "result", is_lasting=True)


def completions(adapter: Adapter, arguments: Arguments) -> Json:
    text, units = arguments.required("text", str), arguments.required("column", int) - adapter.positions.first_column
    lines = text.split("\n")
    line = min(max(arguments.get("line", 0) - adapter.positions.first_line, 0), len(lines) - 1)
    typed = lines[line].encode("utf-16-le", "replace")[: 2 * max(units, 0)].decode("utf-16-le", "ignore")
    if typed.startswith(":") and " " not in typed:
        names = [name for name in _COMMANDS if name.startswith(typed)]
        return {"targets": [{"label": name, "text": name[1:], "type": "keyword"} for name in names]}
    frame = adapter.frame(arguments)
    found = adapter.stopped().inspector.complete(typed.removeprefix(":last "), frame.frame.pc, frame.site)
    return {"targets": [{"label": each.name, "type": each.kind, "detail": each.detail} for each in found]}


def _back(adapter: Adapter, text: str, arguments: Arguments) -> None:
    adapter.start(Move.BACK)
    adapter.announce_move()


def _back_in(adapter: Adapter, text: str, arguments: Arguments) -> None:
    adapter.start(Move.BACK_IN)
    adapter.announce_move()


def _reverse(adapter: Adapter, text: str, arguments: Arguments) -> None:
    adapter.start(Move.REVERSE)
    adapter.announce_move()


def _last(adapter: Adapter, text: str, arguments: Arguments) -> None:
    if not text.strip():
        raise Refusal("`:last` needs an expression, as in `:last total`")
    adapter.start_to_last_write(text.strip(), adapter.frame(arguments))


def _input(adapter: Adapter, text: str, arguments: Arguments) -> None:
    session = adapter.launched()
    if not session.takes_input:
        raise Refusal("the program's input has ended")
    session.give_input(text + "\n")


def _end_input(adapter: Adapter, text: str, arguments: Arguments) -> None:
    adapter.launched().end_input()


def _replay(adapter: Adapter, text: str, arguments: Arguments) -> None:
    restart(adapter, Arguments(None), replays_input=True)


_COMMANDS: Final[dict[str, Callable[[Adapter, str, Arguments], None]]] = {
    ":back": _back,
    ":back-in": _back_in,
    ":reverse": _reverse,
    ":last": _last,
    ":input": _input,
    ":eof": _end_input,
    ":replay": _replay,
}
