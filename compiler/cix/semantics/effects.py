"""Side-effect analysis: what a piece of code reads, writes and leaves by, on any path through it.

It looks at the typed tree alone. It follows no pointer and enters no callee, but says that there is one.
"""

from __future__ import annotations

from typing import Final, assert_never

from cix.semantics import typed
from cix.semantics.arithmetic import MATHEMATICAL
from cix.semantics.symbols import Function, Local, Variable
from cix.semantics.types import ArrayType, IntegerType, PointerType

PURE_INTRINSICS: Final = MATHEMATICAL

Exit = typed.Return | typed.Break | typed.Continue | typed.Goto


class Effects:
    """What a piece of code may do.

    The dictionaries are sets that keep the order of first mention. A member or an element counts as its variable.
    """

    def __init__(self) -> None:
        self.reads: Final[dict[Variable, None]] = {}
        self.writes: Final[dict[Variable, None]] = {}
        # The variables whose address is taken, or that are arrays used as pointers.
        self.addressed: Final[dict[Variable, None]] = {}
        self.declares: Final[dict[Local, None]] = {}
        # Through a pointer, which may reach any global, and any local whose address is taken anywhere.
        self.reads_memory = False
        self.writes_memory = False
        self.calls: Final[list[Function]] = []
        self.calls_pointer = False
        # Input, output, the screen, `@assert` or `@exit`.
        self.interacts = False
        # It holds an `@assert(0)` or an `@exit`.
        self.stops = False
        # It holds an `@assert`, an `@exit`, a label or a loop without a test, and so may never come to its end.
        self.may_stop = False
        # It follows a pointer, indexes, or divides by an integer that may be zero.
        self.may_fault = False
        # It is that division, which stops even a program that has no mistake in its use of memory.
        self.may_trap = False
        self.has_errors = False
        # The jumps whose target lies outside the code, and the labels by which others may enter it.
        self.exits: Final[list[Exit]] = []
        self.labels: Final[set[str]] = set()

    def has_side_effects(self) -> bool:
        """Says whether a sound program could notice that the code was left out. Code with a mistake may be meant to."""
        if self.writes_memory or self.calls or self.calls_pointer or self.interacts or self.has_errors or self.exits:
            return True
        return any(not self._is_private(variable) for variable in self.writes)

    def _is_private(self, variable: Variable) -> bool:
        return isinstance(variable, Local) and variable.link_name is None and variable in self.declares


def effects_of(nodes: list[typed.Node]) -> Effects:
    """Analyses expressions, or a run of statements, of one function."""
    walker = _Walker()
    for node in nodes:
        walker.visit(node)
    effects = walker.effects
    effects.exits[:] = [
        jump for jump in effects.exits if not (isinstance(jump, typed.Goto) and jump.label in effects.labels)
    ]
    return effects


def stops_program(value: typed.Expression) -> bool:
    if not isinstance(value, typed.Intrinsic):
        return False
    return value.name == "@exit" or (value.name == "@assert" and value.arguments[0].constant == 0)


class _Walker:
    def __init__(self) -> None:
        self.effects: Final = Effects()
        # How many of each lie between the start of the analysis and the node at hand.
        self._loops = 0
        self._switches = 0

    def visit(self, node: typed.Node) -> None:
        if isinstance(node, typed.Expression):
            self._expression(node)
        elif isinstance(node, typed.Statement):
            self._statement(node)
        else:
            self._children(node)

    def _children(self, node: typed.Node) -> None:
        for child in node.children():
            self.visit(child)

    def _statement(self, node: typed.Statement) -> None:
        effects = self.effects
        node = node.variant()
        if isinstance(node, (typed.Evaluation, typed.Block, typed.If, typed.DeclarationList)):
            self._children(node)
        elif isinstance(node, typed.Declaration):
            effects.declares[node.local] = None
            if node.local.link_name is None:  # A `static` one is set before the program starts.
                self._children(node)
        elif isinstance(node, (typed.While, typed.DoWhile, typed.For)):
            effects.may_stop = effects.may_stop or node.condition is None or node.condition.constant is not None
            self._loops += 1
            self._children(node)
            self._loops -= 1
        elif isinstance(node, typed.Switch):
            # Strings are compared by content.
            effects.reads_memory = effects.reads_memory or isinstance(node.subject.type, PointerType)
            self._switches += 1
            self._children(node)
            self._switches -= 1
        elif isinstance(node, (typed.Return, typed.Goto)):
            self._children(node)
            effects.exits.append(node)
        elif isinstance(node, (typed.Break, typed.Continue)):
            if self._loops == 0 and (self._switches == 0 or isinstance(node, typed.Continue)):
                effects.exits.append(node)
        elif isinstance(node, typed.Label):
            effects.labels.add(node.name)
            effects.may_stop = True
        else:
            assert_never(node)

    def _expression(self, node: typed.Expression) -> None:
        effects = self.effects
        node = node.variant()
        if isinstance(node, (typed.VariableName, typed.Element, typed.MemberAccess, typed.Dereference)):
            self._access(node, reads=True, writes=False)
        elif isinstance(node, typed.AddressOf):
            self._access(node.lvalue, reads=False, writes=False)
        elif isinstance(node, typed.Assignment):
            self._access(node.target, reads=False, writes=True)
            self._expression(node.value)
        elif isinstance(node, typed.CompoundAssignment):
            self._access(node.target, reads=True, writes=True)
            self._step(node.step)
        elif isinstance(node, typed.Increment):
            self._access(node.target, reads=True, writes=True)
        elif isinstance(node, typed.Binary):
            self._expression(node.first)
            for step in node.steps:
                self._step(step)
        elif isinstance(node, typed.Call):
            self._children(node)
            if isinstance(node.callee, typed.FunctionName):
                effects.calls.append(node.callee.function)
            else:
                effects.calls_pointer = True
        elif isinstance(node, typed.Intrinsic):
            self._intrinsic(node)
        elif isinstance(node, (typed.Conversion, typed.Unary, typed.Logical, typed.Conditional, typed.BraceList)):
            self._children(node)
        elif isinstance(node, typed.Invalid):
            self._children(node)
            effects.has_errors = True
        elif isinstance(node, typed.Trap):
            effects.interacts = True
        elif isinstance(node, (typed.SizeOf, typed.FunctionLiteral)):
            pass  # What they hold is not evaluated here.
        elif not isinstance(node, (typed.Number, typed.String, typed.StringCopy, typed.FunctionName)):
            assert_never(node)

    def _intrinsic(self, node: typed.Intrinsic) -> None:
        effects, name = self.effects, node.name
        self._children(node)
        effects.interacts = effects.interacts or name not in PURE_INTRINSICS
        effects.stops = effects.stops or stops_program(node)
        effects.may_stop = effects.may_stop or name == "@assert" or name == "@exit"
        effects.writes_memory = effects.writes_memory or name == "@format"
        # Printing reads the bytes of a string.
        is_text = name != "@assert" and any(isinstance(each.type, PointerType) for each in node.arguments)
        effects.reads_memory = effects.reads_memory or is_text

    def _step(self, step: typed.Step) -> None:
        self._expression(step.operand)
        if step.operator in ("/", "%") and isinstance(step.left_type, IntegerType) and not step.operand.constant:
            self.effects.may_fault = self.effects.may_trap = True

    def _access(self, lvalue: typed.Expression, reads: bool, writes: bool) -> None:
        """Notes a use of an lvalue. One that neither reads nor writes it takes its address."""
        effects = self.effects
        if isinstance(lvalue, typed.VariableName):
            if reads:
                effects.reads[lvalue.variable] = None
            if writes:
                effects.writes[lvalue.variable] = None
            if not reads and not writes:
                effects.addressed[lvalue.variable] = None
        elif isinstance(lvalue, typed.MemberAccess):
            self._access(lvalue.struct, reads, writes)
        elif isinstance(lvalue, (typed.Element, typed.Dereference)):
            pointer = lvalue.pointer
            if isinstance(pointer, typed.AddressOf) and isinstance(pointer.lvalue.type, ArrayType):
                self._access(pointer.lvalue, reads, writes)
            else:
                self._expression(pointer)
                effects.reads_memory = effects.reads_memory or reads
                effects.writes_memory = effects.writes_memory or writes
            if isinstance(lvalue, typed.Element):
                self._expression(lvalue.index)
            effects.may_fault = effects.may_fault or reads or writes
        else:
            self._expression(lvalue)
