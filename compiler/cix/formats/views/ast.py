"""The typed tree, under the names that the description of ChrisAkridge/Cix gives its elements."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, assert_never

from cix.formats.views.outline import Entry
from cix.formats.views.postfix import Postfix
from cix.ir.printing import quoted_bytes
from cix.semantics import typed
from cix.semantics.platform import Platform
from cix.semantics.symbols import Function, Local, Symbol, TypeSymbol, Variable
from cix.semantics.types import ArrayType, Enumeration, FunctionType, Layout, PointerType, ScalarType, StructType, Type
from cix.syntax import tree


class Elements:
    """Describes one top-level item, which has no errors and which `postfix` has visited."""

    def __init__(self, platform: Platform, layout_of: Callable[[str], Layout], postfix: Postfix) -> None:
        self._platform: Final = platform
        self._layout_of: Final = layout_of
        self._postfix: Final = {(entry.start, entry.end): entry.text for entry in reversed(postfix.expressions)}
        self._parenthesized: Final = postfix.parenthesized.copy()

    def struct(self, node: tree.Struct, layout: Layout) -> Entry:
        kind, members = node.keyword.title(), list[Entry]()
        for written in node.members:
            member = layout.members[written.name.text]
            type = member.type
            element, count = (type.element, type.length) if isinstance(type, ArrayType) else (type, 1)
            text = f"{kind} Member Declaration {member.name} (array size {count}, offset {member.offset})"
            members.append(Entry(text, written.start, written.end, [self._type(element, written.start, written.end)]))
        return Entry(f"{kind} Declaration {_name(node)}(size {layout.size})", node.start, node.end, members)

    def enum(self, node: tree.Enum, enumeration: Enumeration) -> Entry:
        pairs = zip(node.constants, enumeration.constants, strict=True)
        constants = [Entry(f"Enum Constant {name} = {value}", each.start, each.end) for each, (name, value) in pairs]
        return Entry(f"Enum Declaration {_name(node)}".rstrip(), node.start, node.end, constants)

    def typedef(self, node: tree.Item, symbol: TypeSymbol) -> Entry:
        return Entry(f"Type Alias {symbol.name}", node.start, node.end, [self._type(symbol.type, node.start, node.end)])

    def prototype(self, symbol: Symbol, node: tree.Item) -> Entry:
        kind = "Function Prototype" if isinstance(symbol, Function) else "Extern Variable Declaration"
        return Entry(f"{kind} {symbol.name}", node.start, node.end, [self._type(symbol.type, node.start, node.end)])

    def definition(self, node: typed.Node) -> Entry:
        if isinstance(node, typed.GlobalDefinition):
            return self._variable("Global Variable Declaration", node.variable, node.initializer, node)
        assert isinstance(node, typed.FunctionDefinition)
        return self._function(f"Function {node.function.name}", node)

    def _function(self, title: str, node: typed.FunctionDefinition) -> Entry:
        parts = [self._type(node.function.signature.result, node.start, node.end, "Returns ")]
        for each in node.parameters:
            type = self._type(each.type, each.start, each.end)
            parts.append(Entry(f"Function Parameter {each.name}", each.start, each.end, [type]))
        return _entry(title, node, parts + [self._statement(statement) for statement in node.body.statements])

    def _variable(self, kind: str, variable: Variable, initializer: typed.Expression | None, node: typed.Node) -> Entry:
        parts = [self._type(variable.type, node.start, node.end)]
        if initializer is not None:
            parts.append(self._whole(initializer))
        marks = ["static"] if isinstance(variable, Local) and variable.link_name is not None else []
        marks += ["const"] if variable.is_const else []
        return _entry(f"{kind} {variable.name}" + (f" ({', '.join(marks)})" if marks else ""), node, parts)

    def _type(self, type: Type, start: int, end: int, role: str = "") -> Entry:
        base = type.element if isinstance(type, ArrayType) else type
        level = 0
        while isinstance(base, PointerType):
            base, level = base.pointee, level + 1
        count = f", array size {type.length}" if isinstance(type, ArrayType) else ""
        facts = f"(pointer level {level}{count}, size {self._size(type)})"
        if not isinstance(base, FunctionType):
            return Entry(f"{role}Data Type {base} {facts}", start, end)
        parts = [self._type(base.result, start, end, "Returns ")]
        parts += [self._type(parameter, start, end) for parameter in base.parameters]
        return Entry(f"{role}Function Pointer Type {facts}", start, end, parts)

    def _size(self, type: Type) -> int:
        if isinstance(type, ScalarType):
            return self._platform.size_of(type)
        if isinstance(type, ArrayType):
            return type.length * self._size(type.element)
        return self._layout_of(type.key).size if isinstance(type, StructType) else 0

    # Statements.

    def _statement(self, node: typed.Node) -> Entry:
        if isinstance(node, typed.Expression):
            return self._whole(node)
        if isinstance(node, typed.Case):
            return _entry(_case_title(node), node, [self._statement(statement) for statement in node.body])
        assert isinstance(node, typed.Statement)
        node = node.variant()
        if isinstance(node, typed.Declaration):
            kind = "Variable Declaration" + ("" if node.initializer is None else " with Initialization")
            return self._variable(kind, node.local, node.initializer, node)
        if isinstance(node, typed.If):
            return self._conditional_block(node)
        if isinstance(node, typed.For):
            clauses = self._role("Initializer", node.initializer) + self._role("Condition", node.condition)
            return _entry(
                "For Loop", node, [*clauses, *self._role("Iterator", node.iterator), self._statement(node.body)]
            )
        if isinstance(node, (typed.Block, typed.DeclarationList)):
            title = "Block"  # The description has no element for `int a, b;`.
        elif isinstance(node, typed.Evaluation):
            title = "Expression Statement"
        elif isinstance(node, typed.While):
            title = "While Loop"
        elif isinstance(node, typed.DoWhile):
            title = "Do-While Loop"
        elif isinstance(node, typed.Switch):
            title = "Switch Block"
        elif isinstance(node, typed.Break):
            title = "Break"
        elif isinstance(node, typed.Continue):
            title = "Continue"
        elif isinstance(node, typed.Return):
            title = "Return" if node.value is None else "Return Value"
        elif isinstance(node, typed.Goto):
            title = f"Goto {node.label}"
        elif isinstance(node, typed.Label):
            title = f"Label {node.name}"
        else:
            assert_never(node)
        return _entry(title, node, [self._statement(child) for child in node.children()])

    def _conditional_block(self, node: typed.If) -> Entry:
        """Describes an `if`.

        The links of an `else if` chain stand side by side, since a long chain would run off the page.
        """
        parts = [self._whole(node.conditions[0]), self._statement(node.bodies[0])]
        for condition, body in zip(node.conditions[1:], node.bodies[1:], strict=True):
            link = [self._whole(condition), self._statement(body)]
            parts.append(Entry("Else Conditional Block", condition.start, body.end, link))
        return _entry("Conditional Block", node, parts + self._role("Else", node.otherwise))

    def _role(self, title: str, node: typed.Node | None) -> list[Entry]:
        return [] if node is None else [_entry(title, node, [self._statement(node)])]

    # Expressions.

    def _whole(self, node: typed.Expression) -> Entry:
        postfix = self._postfix.get((node.start, node.end), "")
        return _entry(f"Expression {postfix}".rstrip(), node, [self._expression(node)])

    def _expression(self, node: typed.Expression) -> Entry:
        span = (node.start, node.end)
        if span not in self._parenthesized or (isinstance(node, typed.Conversion) and not node.is_cast):
            return self._element(node)
        self._parenthesized.remove(span)
        return _entry("Parentheses", node, [self._element(node)])

    def _element(self, node: typed.Expression) -> Entry:
        if isinstance(node, typed.FunctionLiteral):
            return self._function("Function Literal", node.definition)
        if isinstance(node, typed.Binary):
            return self._run(node)
        if isinstance(node, typed.Call):
            parts = [] if isinstance(node.callee, typed.FunctionName) else [self._expression(node.callee)]
            parts += self._arguments(node.arguments)
        elif isinstance(node, typed.Intrinsic):
            parts = self._arguments(node.arguments)
        else:
            parts = [self._expression(child) for child in node.children() if isinstance(child, typed.Expression)]
        if isinstance(node, typed.MemberAccess):
            member = node.member
            parts.append(_entry(f"Identifier {member.name} : {member.type} (offset {member.offset})", node, []))
        return _entry(f"{_expression_title(node)} : {node.type}", node, parts)

    def _arguments(self, arguments: list[typed.Expression]) -> list[Entry]:
        return [_entry("Function Argument", argument, [self._expression(argument)]) for argument in arguments]

    def _run(self, node: typed.Binary) -> Entry:
        """Describes a run of binary operators.

        Several operators of one precedence stand side by side, each applied to the value so far.
        """
        first, so_far = self._expression(node.first), node.steps[0].left_type
        if so_far != node.first.type:
            first = _entry(f"Conversion : {so_far}", node.first, [first])
        if len(node.steps) == 1:
            return _entry(_step_title(node.steps[0]), node, [first, self._expression(node.steps[0].operand)])
        parts = [first]
        for step in node.steps:
            if so_far != step.left_type:
                parts.append(Entry(f"Conversion : {step.left_type}", node.start, step.at))
            parts.append(Entry(_step_title(step), step.at, step.operand.end, [self._expression(step.operand)]))
            so_far = step.type
        return _entry(f"Operators, from the left : {node.type}", node, parts)


def _entry(text: str, node: typed.Node, children: list[Entry]) -> Entry:
    return Entry(text, node.start, node.end, children)


def _name(node: tree.TypeItem) -> str:
    return "" if node.is_unnamed else node.name.text + " "


def _case_title(node: typed.Case) -> str:
    labels = [_constant(label) for label in node.labels] + (["default"] if node.is_default else [])
    return f"Switch Case {labels[0]}" if len(labels) == 1 else f"Multicase {', '.join(labels)}"


def _constant(node: typed.Expression) -> str:
    return quoted_bytes(node.content) if isinstance(node, (typed.String, typed.StringCopy)) else repr(node.constant)


def _step_title(step: typed.Step) -> str:
    return f"Operator {step.operator}{f' (scale {step.scale})' if step.scale else ''} : {step.type}"


def _expression_title(node: typed.Expression) -> str:
    node = node.variant()
    if isinstance(node, (typed.Number, typed.String, typed.StringCopy)):
        return f"Constant {_constant(node)}"
    if isinstance(node, typed.VariableName):
        return f"Identifier {node.variable.name}"
    if isinstance(node, typed.FunctionName):
        return f"Identifier {node.function.name}"
    if isinstance(node, typed.Call):
        return "Function Call" + (
            f" {node.callee.function.name}" if isinstance(node.callee, typed.FunctionName) else ""
        )
    if isinstance(node, typed.Intrinsic):
        return f"Function Call {node.name}"
    if isinstance(node, typed.Conversion):
        return "Typecast" if node.is_cast else "Conversion"
    if isinstance(node, typed.Element):
        return f"Array Access (scale {node.scale})"
    if isinstance(node, typed.SizeOf):
        return f"Constant {node.constant} (sizeof {node.measured})"
    if isinstance(node, typed.BraceList):
        return "List"
    if isinstance(node, (typed.Unary, typed.Logical)):
        return f"Operator {node.operator}"
    if isinstance(node, typed.CompoundAssignment):
        return f"Operator {node.step.operator}= (in {node.step.left_type})"
    if isinstance(node, typed.Increment):
        return "Operator " + ("pre" if node.is_prefix else "post") + ("++" if node.amount > 0 else "--")
    if isinstance(node, typed.AddressOf):
        return "Operator &"
    if isinstance(node, typed.Assignment):
        return "Operator ="
    if isinstance(node, typed.Conditional):
        return "Operator ?:"
    if isinstance(node, typed.Dereference):
        return "Operator *"
    if isinstance(node, typed.MemberAccess):
        return "Operator ."
    if isinstance(node, (typed.Binary, typed.FunctionLiteral, typed.Invalid, typed.Trap)):
        raise AssertionError("runs and function literals have entries of their own, and errors are not shown")
    assert_never(node)
