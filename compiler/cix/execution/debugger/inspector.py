"""Looks into a stopped program, and changes it: scopes, expressions, assignments, memory and code."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.execution.debugger.disassembly import Listed, disassemble
from cix.execution.debugger.evaluation.checking import check
from cix.execution.debugger.evaluation.completion import Completion, complete
from cix.execution.debugger.evaluation.environment import Bound, FrameEnvironment
from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.debugger.evaluation.expressions import Expression
from cix.execution.debugger.evaluation.interpreter import Change
from cix.execution.debugger.evaluation.sandbox import Copy, Sandbox
from cix.execution.debugger.memory import MemoryView
from cix.execution.debugger.scopes import Scope, scopes_of
from cix.execution.debugger.variables import Moment, Value
from cix.execution.pointees import knows, pointee
from cix.execution.timeline import Timeline
from cix.execution.values import Values, decoded
from cix.semantics import typed
from cix.semantics.types import VOID_POINTER, ArrayType, PointerType, ScalarType, StructType
from cix.source.problems import quoted
from cix.targets.debug.info import DebugInfo, Subprogram
from cix.targets.machine import Console, Frame, Machine, Memory
from cix.targets.storage import AtAddress, InRegister, Known


class Inspector:
    """`load` is what the timeline was given: calls run on a second machine that it makes.

    A function's activation is one of the machine's frames, and a `site`: an index in the `sites` of the row at its pc,
    since calls may be inlined there. Whatever the user can get wrong raises `EvaluationError`.
    """

    def __init__(self, debug: DebugInfo, timeline: Timeline, load: Callable[[Console], Machine]) -> None:
        self.values: Final = Values(timeline.machine, debug)
        self.sandbox: Final = Sandbox(self.values, load)
        self.memory: Final = MemoryView(timeline)
        self._timeline: Final = timeline
        self._live: Final = Moment(self.values)

    def scopes(self, frame: Frame, site: int = 0, returned: Value | None = None) -> list[Scope]:
        return scopes_of(self._environment(frame.pc, site), frame, self._live, returned)

    def compile(self, text: str, pc: int, site: int = 0) -> Expression:
        """Checks an expression that only looks: a watch, a condition or a part of a log message."""
        expression = self._compile(text, pc, site)
        if expression.assigns:
            raise EvaluationError(f"{quoted(text.strip())} would change the program, which only the console may do")
        return expression

    def evaluate(self, text: str, frame: Frame, site: int = 0) -> Value:
        """Gives the value of an expression that only looks."""
        return self.compile(text, frame.pc, site).evaluate(frame)

    def execute(self, text: str, frame: Frame, site: int = 0) -> tuple[Value, bool]:
        """Evaluates a line of the console, and says whether it has changed the program.

        Its own assignments count, and start a new future. What the functions that it calls do is dropped.
        """
        expression = self._compile(text, frame.pc, site)
        return self._commit(expression, frame) if expression.assigns else (expression.evaluate(frame), False)

    def assign(self, target: Value, text: str, frame: Frame, site: int = 0) -> Value:
        """Sets a value of that frame to an expression, which starts a new future, and gives it as it is then."""
        if not target.is_writable:
            raise EvaluationError(f"{quoted(target.name)} cannot be changed: {_why_fixed(target)}")
        value = check(text, self._environment(frame.pc, site), target.type)
        variable = typed.VariableName(Bound(target.name, target.type, target.storage, False), 0, 0)
        self._commit(Expression(text, typed.Assignment(variable, value, 0, len(text)), self._live, self.sandbox), frame)
        return target.reread()

    def complete(self, typed: str, pc: int, site: int = 0) -> list[Completion]:
        """Gives the names that can end an expression, of which `typed` stands before the cursor."""
        return complete(typed, self._environment(pc, site))

    def disassemble(self, pc: int, skipped: int, count: int) -> list[Listed]:
        """Gives exactly `count` entries, from `skipped` instructions after the one at `pc`, or before it."""
        return disassemble(self.values.debug, self.values.machine, pc, skipped, count)

    def returned(self, function: Subprogram, base: int) -> Value | None:
        """What a function gave, for `scopes`; None if it is `void`. Ask just after the instruction that returned.

        `base` is that of its frame while its body ran. The value stays good while the program moves on.
        """
        values, type, name = self.values, function.result, f"{function.name}()"
        frame = values.machine.frames(1)[0]
        if isinstance(type, ScalarType):
            number = decoded(values.machine.returned(base, values.size_of(type)), type)
            return Value(type, Known(number), frame, self._live, name)
        if not isinstance(type, StructType):
            return None
        # Its first argument says where the struct went. On a stack processor, the way back to the caller comes first.
        address = values.read(base + (0 if values.debug.image.platform.is_register_machine else 1), VOID_POINTER)
        return Value(type, AtAddress(int(address)), frame, self.sandbox.copy(), name)

    def _environment(self, pc: int, site: int) -> FrameEnvironment:
        return FrameEnvironment(self.values.debug, list(self.values.machine.registers()), pc, site)

    def _compile(self, text: str, pc: int, site: int) -> Expression:
        return Expression(text, check(text, self._environment(pc, site)), self._live, self.sandbox)

    def _commit(self, expression: Expression, frame: Frame) -> tuple[Value, bool]:
        """Tries an expression on a copy, and then makes all of its assignments, or none."""
        copy = self.sandbox.copy()
        value, changes = expression.run_on(copy, frame)
        for change in [self._carried_over(change, copy) for change in changes]:
            if isinstance(change.storage, InRegister):
                self._timeline.set_register(change.storage.kept_in, change.register_content(), frame)
            else:
                self._timeline.write(change.storage.address, change.content)
        return value, len(changes) > 0

    def _carried_over(self, change: Change, copy: Copy) -> Change:
        """The change as the program can take it. Pointers to what only the copy has are refused."""
        values, content = self.values, change.content
        for part in values.parts("", change.type, 0, len(content), len(content)):
            if isinstance(part.type, PointerType):
                pointer = decoded(content[part.offset : part.offset + values.size_of(part.type)], part.type)
                address = int(copy.values().bare(pointer, part.type))
                there = pointee(copy.values().machine, pointer)
                is_new = there is not None and not knows(values.machine, int(pointer))
                if any(address in reserved for reserved in copy.reserved) or (is_new and there and there.is_block):
                    raise EvaluationError("the program cannot be given a pointer to what only this expression has made")
                if is_new:  # A global, whose tag the program has yet to choose.
                    content = _spliced(content, part.offset, values.encoded(address, part.type))
        return Change(change.storage, change.type, content)


def _spliced(content: Memory, offset: int, piece: Memory) -> Memory:
    if isinstance(content, bytes):
        assert isinstance(piece, bytes)
        return content[:offset] + piece + content[offset + len(piece) :]
    return [*content[:offset], *piece, *content[offset + len(piece) :]]


def _why_fixed(value: Value) -> str:
    if value.is_const:
        return "it is `const`"
    if isinstance(value.type, ArrayType):
        return "it is an array; change its elements"
    if value.moment.is_copy:
        return "it belongs to a copy of the program, on which a call ran"
    return "the program keeps it nowhere that could be written"
