"""Lowers a function's body."""

from __future__ import annotations

from typing import Final, assert_never

from cix.ir.instructions import Assignment, Function, Instruction, Op, Origin, Relation
from cix.ir.lowering.conditions import jump_if
from cix.ir.lowering.context import Context
from cix.ir.lowering.emitter import Emitter
from cix.ir.lowering.expressions import Expressions
from cix.ir.lowering.frame import Frame
from cix.ir.lowering.initializers import initialize, size_given
from cix.ir.lowering.lvalues import string_address, write
from cix.ir.lowering.memory import MemoryChecks
from cix.ir.statements import Binding, Statement
from cix.ir.values import U8, U16, U32, U64, Constant, Register, Value, zero
from cix.semantics import typed
from cix.semantics.symbols import Local
from cix.semantics.types import LENGTH_SIZE, IntegerType, ScalarType, StructType


def lower_function(context: Context, definition: typed.FunctionDefinition) -> Function:
    result_type = context.result_type(definition.function.signature.result)
    name = context.prefix + definition.function.link_name
    function = Function(name, result_type, Origin(name, definition.start, definition.end))
    _Statements(context, function, definition).lower(definition)
    return function


class _Statements:
    def __init__(self, context: Context, function: Function, definition: typed.FunctionDefinition) -> None:
        self._context: Final = context
        self._function: Final = function
        self._code: Final = Emitter(function)
        self._frame: Final = Frame(context, function)
        memory = MemoryChecks(context, self._code, self._frame, definition) if context.checks_memory else None
        self._memory: Final = memory
        self._lowerer: Final = Expressions(context, self._code, self._frame, memory)
        self._result_address: Register | None = None
        self._break_labels: Final[list[int]] = []
        self._continue_labels: Final[list[int]] = []
        self._named_labels: Final[dict[str, int]] = {}
        self._declared: Final[list[Local]] = []
        # How many of those stand before a label, so that a `goto` may pass their declarations by.
        self._skippable_count = 0
        self._scope: Binding | None = None

    def lower(self, definition: typed.FunctionDefinition) -> None:
        function = self._function
        if isinstance(definition.function.signature.result, StructType):
            self._result_address = function.new_register(self._context.pointer)
            function.parameters.append(self._result_address)
        for parameter in definition.parameters:
            function.parameters.append(self._parameter(parameter))
            self._bind(parameter)
        function.scope = self._scope
        if self._memory is not None:
            self._memory.enter(definition.parameters)
        # The body's variables are still in scope at its closing brace.
        for statement in definition.body.statements:
            self._statement(statement)
        results: list[Value] = [] if function.result_type is None else [zero(function.result_type)]
        start, end = max(definition.start, definition.end - 1), definition.end
        closing_brace = Origin(function.name, start, end, Statement(start, end, self._scope))
        self._leave(results, closing_brace)
        if self._memory is not None:
            self._memory.finish()
        self._clear_skippable_locals()

    def _parameter(self, parameter: Local) -> Register:
        type = self._context.value_type(parameter.type)
        if isinstance(parameter.type, StructType):
            address = self._function.new_register(type, parameter.name, parameter.start)
            self._frame.adopt(parameter, address)
            return address
        lvalue = self._frame.lvalue_of(parameter)
        if lvalue.register is not None:
            return lvalue.register
        argument = self._function.new_register(type)
        self._code.store(lvalue.base, 0, argument, self._function.origin)
        return argument

    def _clear_skippable_locals(self) -> None:
        """Zeroes, on entry, each local whose declaration a `goto` may jump over."""
        instructions = self._function.instructions
        body = instructions.copy()
        instructions.clear()
        self._code.is_reachable = True
        for local in self._declared[: self._skippable_count]:
            self._clear(local, self._function.origin)
        instructions += body

    def _statement(self, node: typed.Statement) -> None:
        self._frame.release_temporaries()
        node = node.variant()
        scope = self._scope
        if isinstance(node, typed.Evaluation):
            self._begin(node)
            self._lowerer.effect(node.expression)
        elif isinstance(node, typed.Declaration):
            declaring = self._code.statement = Statement(node.start, node.end, scope)
            self._declaration(node)
            self._bind(node.local)
            declaring.declares = self._scope
            return
        elif isinstance(node, typed.Block):
            self._open_block()
            for statement in node.statements:
                self._statement(statement)
            self._close_block(node)
        elif isinstance(node, typed.If):
            self._if(node)
        elif isinstance(node, typed.Return):
            self._begin(node)
            self._return(node)
        elif isinstance(node, typed.For):
            self._open_block()
            if node.initializer is not None:
                self._statement(node.initializer)
            self._loop(node, node.condition, node.body, node.iterator)
            self._close_block(node)
        elif isinstance(node, typed.While):
            self._loop(node, node.condition, node.body, None)
        elif isinstance(node, typed.DoWhile):
            self._do_while(node)
        elif isinstance(node, typed.Switch):
            self._switch(node)
        elif isinstance(node, typed.Break):
            self._jump_out(self._break_labels[-1], node)
        elif isinstance(node, typed.Continue):
            self._jump_out(self._continue_labels[-1], node)
        elif isinstance(node, typed.Goto):
            self._jump_out(self._named_label(node.label), node)
        elif isinstance(node, typed.Label):
            self._skippable_count = len(self._declared)
            self._code.define_entry(self._named_label(node.name), self._origin(node))
            self._note_target(self._named_label(node.name))
        elif isinstance(node, typed.DeclarationList):
            for declaration in node.declarations:
                self._statement(declaration)
            return
        else:
            assert_never(node)
        self._scope = scope

    def _begin(self, node: typed.Node) -> Origin:
        """Marks that a statement starts with the next instruction, and gives its origin."""
        self._code.statement = Statement(node.start, node.end, self._scope)
        return self._origin(node)

    def _implicit_jump(self, label: int, near: Origin) -> None:
        """Emits a jump that joins two statements, and is listed under the source line of `near`."""
        statement = Statement(near.start, near.end, self._scope, is_implicit=True)
        self._code.jump(label, Origin(near.owner, near.start, near.end, statement))

    # The ends of scopes, which matter only to the memory checker.

    def _open_block(self) -> None:
        if self._memory is not None:
            self._memory.open_block()

    def _close_block(self, node: typed.Node) -> None:
        if self._memory is not None:
            start = max(node.start, node.end - 1)
            statement = Statement(start, node.end, self._scope, is_implicit=True)
            self._memory.close_block(Origin(self._function.name, start, node.end, statement))

    def _note_target(self, label: int) -> None:
        if self._memory is not None:
            self._memory.note_target(label)

    def _jump_out(self, label: int, node: typed.Statement) -> None:
        origin = self._begin(node)
        if self._memory is not None:
            self._memory.leave_blocks(0, origin, label)
        self._code.jump(label, origin)

    def _leave(self, results: list[Value], origin: Origin) -> None:
        if self._memory is not None:
            results = self._memory.leave(results, self._scope, origin)
        self._code.emit(Instruction(Op.RETURN, None, results, origin))

    # Names.

    def _bind(self, local: Local) -> None:
        lvalue = self._frame.lvalue_of(local)
        self._scope = Binding(local, lvalue.base, lvalue.register is None, self._scope)

    def _origin(self, node: typed.Node) -> Origin:
        return self._lowerer.origin(node)

    def _named_label(self, name: str) -> int:
        if name not in self._named_labels:
            self._named_labels[name] = self._function.new_label()
        return self._named_labels[name]

    # Declarations.

    def _declaration(self, node: typed.Declaration) -> None:
        local = node.local
        if local.link_name is not None:
            return
        self._declared.append(local)
        if self._memory is not None:
            self._memory.declare(local)
        origin = self._origin(node)
        initializer = node.initializer
        if initializer is None or node.names_itself or size_given(self._lowerer, initializer) < local.size:
            self._clear(local, origin)
        if initializer is not None:
            initialize(self._lowerer, self._frame.lvalue_of(local), initializer, origin)

    def _clear(self, local: Local, origin: Origin) -> None:
        lvalue = self._frame.lvalue_of(local)
        if isinstance(local.type, ScalarType):
            write(self._lowerer, lvalue, zero(self._context.value_type(local.type)), origin)
        else:
            self._code.zero_block(lvalue.base, local.size, origin)

    # Control.

    def _return(self, node: typed.Return) -> None:
        results: list[Value] = []
        if node.value is not None and self._result_address is not None:
            result = Assignment(self._origin(node), node.start, node.start, node.value.type)
            self._lowerer.struct_into(node.value, self._result_address, result)
        elif node.value is not None:
            results.append(self._lowerer.value(node.value))
        self._leave(results, self._origin(node))

    def _if(self, node: typed.If) -> None:
        end, scope = self._function.new_label(), self._scope
        for index, condition in enumerate(node.conditions):
            is_last = node.otherwise is None and index + 1 == len(node.conditions)
            otherwise = end if is_last else self._function.new_label()
            self._frame.release_temporaries()
            self._begin(condition)
            jump_if(self._lowerer, condition, False, otherwise)
            self._statement(node.bodies[index])
            self._scope = scope
            if not is_last:
                self._implicit_jump(end, self._code.last_origin())
                self._code.define_label(otherwise, self._code.last_origin())
        if node.otherwise is not None:
            self._statement(node.otherwise)
        self._code.define_label(end, self._code.last_origin())

    def _loop(
        self,
        node: typed.Statement,
        condition: typed.Expression | None,
        body: typed.Statement,
        iterator: typed.Expression | None,
    ) -> None:
        origin = self._begin(condition or node)
        top, end = self._function.new_label(), self._function.new_label()
        self._code.define_entry(top, origin)
        mark = self._code.mark()
        if condition is not None:
            jump_if(self._lowerer, condition, False, end)
        has_test = self._code.mark() > mark
        self._loop_body(body, end, self._origin(iterator) if iterator is not None else origin)
        if iterator is not None:
            self._begin(iterator)
            self._lowerer.effect(iterator)
        if has_test:
            self._implicit_jump(top, origin)
        else:
            self._code.jump(top, origin)  # Nothing else would show a round of `while (true) {}`.
        self._code.define_label(end, origin)

    def _do_while(self, node: typed.DoWhile) -> None:
        origin = self._origin(node.condition)
        top, end = self._function.new_label(), self._function.new_label()
        self._code.define_entry(top, self._origin(node))
        self._loop_body(node.body, end, origin)
        self._begin(node.condition)
        jump_if(self._lowerer, node.condition, True, top)
        self._code.define_label(end, origin)

    def _loop_body(self, body: typed.Statement, end: int, next_origin: Origin) -> None:
        self._break_labels.append(end)
        self._continue_labels.append(self._function.new_label())
        self._note_target(end)
        self._note_target(self._continue_labels[-1])
        scope = self._scope
        self._statement(body)
        self._scope = scope
        self._break_labels.pop()
        self._code.define_label(self._continue_labels.pop(), next_origin)

    def _switch(self, node: typed.Switch) -> None:
        end = self._function.new_label()
        entries = [self._function.new_label() for _ in node.cases]
        default = entries[-1] if node.cases and node.cases[-1].is_default else end
        labels = [label for case in node.cases for label in case.labels]
        targets = [entries[index] for index, case in enumerate(node.cases) for _ in case.labels]
        origin, scope = self._begin(node.subject), self._scope
        if isinstance(node.subject.type, IntegerType):
            operands = [self._lowerer.value(value) for value in [node.subject, *labels]]
            self._code.emit(Instruction(Op.SWITCH, None, operands, origin, [default, *targets]))
        else:
            subject = string_address(self._lowerer, node.subject)
            for label, target in zip(labels, targets, strict=True):
                assert isinstance(label, typed.String)
                self._jump_if_text(subject, label.content, target, origin)
            self._code.jump(default, origin)
        self._break_labels.append(end)
        self._note_target(end)
        for case, entry in zip(node.cases, entries, strict=True):
            self._code.define_label(entry, self._origin(case))
            self._open_block()
            for statement in case.body:
                self._statement(statement)
            self._close_block(case)
            self._scope = scope
        self._code.define_label(self._break_labels.pop(), self._code.last_origin())

    def _jump_if_text(self, string: Value, content: bytes, target: int, origin: Origin) -> None:
        """Compares the length first, so that nothing beyond the string is read, then the text in wide pieces."""
        different = self._function.new_label()
        length = self._code.load(U32, string, 0, origin)
        self._code.branch(Relation.NOT_EQUAL, length, Constant(U32, len(content)), different, origin)
        done = 0
        for type in [U64, U32, U16, U8]:
            size = type.bits >> 3
            while done + size <= len(content):
                found = self._code.load(type, string, LENGTH_SIZE + done, origin)
                wanted = Constant(type, int.from_bytes(content[done : done + size], "little"))
                self._code.branch(Relation.NOT_EQUAL, found, wanted, different, origin)
                done += size
        self._code.jump(target, origin)
        self._code.define_label(different, origin)
