"""An expression that is checked once, for one instruction, and evaluated each time that the program is there."""

from __future__ import annotations

from typing import Final

from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.debugger.evaluation.interpreter import Change, Interpreter
from cix.execution.debugger.evaluation.sandbox import Copy, Sandbox
from cix.execution.debugger.variables import Moment, Value
from cix.semantics import typed
from cix.semantics.types import ArrayType, ScalarType
from cix.targets.machine import Frame
from cix.targets.storage import Known

# These need memory of their own.
_RESERVING: Final = (typed.String, typed.BraceList)


class Expression:
    """Each method takes a frame at the pc that it was compiled for, and raises `EvaluationError`."""

    def __init__(self, text: str, node: typed.Expression, live: Moment, sandbox: Sandbox) -> None:
        nodes = _all_nodes(node)
        self.text: Final = text
        self.type: Final = node.type
        self.assigns: Final = any(
            isinstance(each, (typed.Assignment, typed.CompoundAssignment, typed.Increment)) for each in nodes
        )
        self.calls: Final = any(isinstance(each, typed.Call) for each in nodes)
        self._needs_copy: Final = self.assigns or self.calls or any(isinstance(each, _RESERVING) for each in nodes)
        self._node: Final = node
        self._live: Final = live
        self._sandbox: Final = sandbox

    def evaluate(self, frame: Frame) -> Value:
        """Gives the value. The program stays as it is, whatever the expression does."""
        if self._needs_copy:
            return self.run_on(self._sandbox.copy(), frame)[0]
        return self._value(Interpreter(self.text, self._live.values(), frame, None), frame, self._live)

    def holds(self, frame: Frame) -> bool:
        """Evaluates a condition. It is quicker than `evaluate`, and a value that is gone is an error."""
        self.require_truth()
        copy = self._sandbox.copy() if self._needs_copy else None
        return Interpreter(self.text, (copy or self._live).values(), frame, copy).value(self._node) != 0

    def operands(self, frame: Frame) -> list[Value]:
        """The lvalues that the value is worked out from, or itself if it is one. Those behind a call are not known."""
        value = self.evaluate(frame)
        if self._needs_copy or not isinstance(value.storage, Known):
            return [value]
        interpreter = Interpreter(self.text, self._live.values(), frame, None)
        interpreter.result(self._node)
        return [
            Value(node.type, storage, frame, self._live, self.text[node.start : node.end])
            for node, storage in interpreter.reads
        ] or [value]

    def require_truth(self) -> None:
        """Refuses an expression that cannot be a condition."""
        if not isinstance(self.type, (ScalarType, ArrayType)):
            raise EvaluationError(f"expected a number or a pointer as the condition, found `{self.type}`")

    def run_on(self, copy: Copy, frame: Frame) -> tuple[Value, list[Change]]:
        """Evaluates on a copy of the program, and gives the expression's own assignments too."""
        interpreter = Interpreter(self.text, copy.values(), frame, copy)
        value = self._value(interpreter, frame, copy)
        copy.freeze()
        return value, interpreter.changes

    def _value(self, interpreter: Interpreter, frame: Frame, moment: Moment) -> Value:
        text = self.text.strip().removesuffix(";")
        value = Value(self.type, interpreter.result(self._node), frame, moment, text, "" if self.assigns else text)
        outermost = typed.outermost_lvalue(self._node)
        while isinstance(outermost, typed.Element) and isinstance(outermost.pointer, typed.AddressOf):
            outermost = typed.outermost_lvalue(outermost.pointer.lvalue)
        value.is_const = isinstance(outermost, typed.VariableName) and outermost.variable.is_const
        return value


def _all_nodes(root: typed.Node) -> list[typed.Node]:
    nodes = [root]
    for node in nodes:  # The list grows on the way.
        if not isinstance(node, typed.SizeOf):
            nodes += node.children()
    return nodes
