"""The syntax tree. It depends on the tokens alone, holds no types, and never changes once it is built.

Offsets are relative to the chunk. Runs of binary operators and `else if` chains are flat lists.
"""

from __future__ import annotations

from typing import Final

from cix.syntax.lexing.tokens import Token


class Node:
    def __init__(self, start: int, end: int) -> None:
        self.start: Final = start
        self.end: Final = end


class TypeName(Node):
    """A primitive, a struct's name, or `@funcptr` with its `arguments`. `name` is None after a reported mistake."""

    def __init__(self, name: Token | None, arguments: list[TypeName] | None, stars: int, start: int, end: int) -> None:
        super().__init__(start, end)
        self.name: Final = name
        self.arguments: Final = arguments
        self.stars: Final = stars


# Expressions.


class Expression(Node):
    def variant(self) -> AnyExpression:
        """Gives the node itself as a closed union, so that mypy can tell whether a walker covers every kind."""
        return self  # type: ignore[return-value]


class Missing(Expression):
    """Where an expression should be. The mistake has been reported."""


class Literal(Expression):
    def __init__(self, token: Token) -> None:
        super().__init__(token.start, token.end)
        self.token: Final = token


class Name(Expression):
    """An identifier, or an intrinsic's name."""

    def __init__(self, token: Token) -> None:
        super().__init__(token.start, token.end)
        self.token: Final = token


class Parenthesized(Expression):
    def __init__(self, inner: Expression, start: int, end: int) -> None:
        super().__init__(start, end)
        self.inner: Final = inner


class Prefix(Expression):
    def __init__(self, operator: Token, operand: Expression) -> None:
        super().__init__(operator.start, operand.end)
        self.operator: Final = operator
        self.operand: Final = operand


class Postfix(Expression):
    def __init__(self, operand: Expression, operator: Token) -> None:
        super().__init__(operand.start, operator.end)
        self.operand: Final = operand
        self.operator: Final = operator


class Binary(Expression):
    """A run of operators of one precedence, with one more operand than operators."""

    def __init__(self, operands: list[Expression], operators: list[Token]) -> None:
        super().__init__(operands[0].start, operands[-1].end)
        self.operands: Final = operands
        self.operators: Final = operators


class Conditional(Expression):
    def __init__(self, condition: Expression, if_true: Expression, if_false: Expression) -> None:
        super().__init__(condition.start, if_false.end)
        self.condition: Final = condition
        self.if_true: Final = if_true
        self.if_false: Final = if_false


class Assignment(Expression):
    def __init__(self, target: Expression, operator: Token, value: Expression) -> None:
        super().__init__(target.start, value.end)
        self.target: Final = target
        self.operator: Final = operator
        self.value: Final = value


class Call(Expression):
    def __init__(self, callee: Expression, arguments: list[Expression], end: int) -> None:
        super().__init__(callee.start, end)
        self.callee: Final = callee
        self.arguments: Final = arguments


class Index(Expression):
    def __init__(self, pointer: Expression, index: Expression, end: int) -> None:
        super().__init__(pointer.start, end)
        self.pointer: Final = pointer
        self.index: Final = index


class Member(Expression):
    """`operand.name` or `operand->name`. The name is None while it has not been typed."""

    def __init__(self, operand: Expression, operator: Token, name: Token | None) -> None:
        super().__init__(operand.start, operator.end if name is None else name.end)
        self.operand: Final = operand
        self.operator: Final = operator
        self.name: Final = name


class Cast(Expression):
    def __init__(self, type: TypeName, operand: Expression, start: int) -> None:
        super().__init__(start, operand.end)
        self.type: Final = type
        self.operand: Final = operand


class SizeOf(Expression):
    """A `sizeof`. `sizeof(x)` holds an expression even if `x` names a struct: only the checker can tell."""

    def __init__(self, operand: TypeName | Expression, start: int, end: int) -> None:
        super().__init__(start, end)
        self.operand: Final = operand


class BraceList(Expression):
    def __init__(self, values: list[Expression], start: int, end: int) -> None:
        super().__init__(start, end)
        self.values: Final = values


class FunctionLiteral(Expression):
    def __init__(self, parameters: list[Parameter], body: Block) -> None:
        super().__init__(body.start, body.end)
        self.parameters: Final = parameters
        self.body: Final = body


# Declarations.


class Parameter(Node):
    """A function's parameter. Only a prototype's parameters may go without a name."""

    def __init__(self, type: TypeName, name: Token | None, is_const: bool, start: int, end: int) -> None:
        super().__init__(start, end)
        self.type: Final = type
        self.name: Final = name
        self.is_const: Final = is_const


CONST: Final = 1
STATIC: Final = 2
EXTERN: Final = 4
GLOBAL: Final = 8


class Item(Node):
    """Something that declares a name."""

    def __init__(self, name: Token, modifiers: int, start: int, end: int) -> None:
        super().__init__(start, end)
        self.name: Final = name
        self.modifiers: Final = modifiers


class Dimension(Node):
    """An array's `[length]`, or `[]`."""

    def __init__(self, length: Expression | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.length: Final = length


class Variable(Item):
    """A global, a local or a member. Those of `int a, b;` share their type's node and their start."""

    def __init__(
        self,
        modifiers: int,
        type: TypeName,
        name: Token,
        dimension: Dimension | None,
        initializer: Expression | None,
        start: int,
        end: int,
    ) -> None:
        super().__init__(name, modifiers, start, end)
        self.type: Final = type
        self.dimension: Final = dimension
        self.initializer: Final = initializer


class TypeItem(Item):
    """Something that declares the name of a type."""


class Struct(TypeItem):
    def __init__(self, name: Token, members: list[Variable], is_sound: bool, start: int, end: int) -> None:
        super().__init__(name, 0, start, end)
        self.members: Final = members
        self.is_sound: Final = is_sound


class Function(Item):
    """A function after the first pass. `body` is the index of its `{` among the tokens, or -1 for a prototype."""

    def __init__(
        self,
        modifiers: int,
        result: TypeName,
        name: Token,
        parameters: list[Parameter],
        is_sound: bool,
        header_end: int,
        body: int,
        start: int,
        end: int,
    ) -> None:
        super().__init__(name, modifiers, start, end)
        self.result: Final = result
        self.parameters: Final = parameters
        self.is_sound: Final = is_sound
        self.header_end: Final = header_end
        self.body: Final = body


class Doubtful(Item):
    """A name in top-level text that did not parse. It may have been declared there, so its uses are not reported."""


# Statements.


class Statement(Node):
    def variant(self) -> AnyStatement:
        """Gives the node itself as a closed union, so that mypy can tell whether a walker covers every kind."""
        return self  # type: ignore[return-value]


class Empty(Statement):
    pass


class Block(Statement):
    def __init__(self, statements: list[Statement], start: int, end: int) -> None:
        super().__init__(start, end)
        self.statements: Final = statements


class Evaluation(Statement):
    def __init__(self, expression: Expression, end: int) -> None:
        super().__init__(expression.start, end)
        self.expression: Final = expression


class Declaration(Statement):
    """A statement that declares locals.

    `x * y;` also has its reading as a `product`, which holds if `x` turns out to be a variable.
    """

    def __init__(self, variables: list[Variable], product: Evaluation | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.variables: Final = variables
        self.product: Final = product


class If(Statement):
    def __init__(
        self, conditions: list[Expression], bodies: list[Statement], otherwise: Statement | None, start: int, end: int
    ) -> None:
        super().__init__(start, end)
        self.conditions: Final = conditions
        self.bodies: Final = bodies
        self.otherwise: Final = otherwise


class Loop(Statement):
    """Any loop.

    `keyword` is "while", "do" or "for". Only a `for` has an initialiser or an iterator, or lacks a condition.
    """

    def __init__(
        self,
        keyword: str,
        initializer: Statement | None,
        condition: Expression | None,
        iterator: Expression | None,
        body: Statement,
        start: int,
        end: int,
    ) -> None:
        super().__init__(start, end)
        self.keyword: Final = keyword
        self.initializer: Final = initializer
        self.condition: Final = condition
        self.iterator: Final = iterator
        self.body: Final = body


class CaseLabel(Node):
    """`case value:`, or `default:` if there is no value."""

    def __init__(self, value: Expression | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.value: Final = value


class Case(Node):
    def __init__(self, labels: list[CaseLabel], body: list[Statement], start: int, end: int) -> None:
        super().__init__(start, end)
        self.labels: Final = labels
        self.body: Final = body


class Switch(Statement):
    def __init__(self, subject: Expression, cases: list[Case], start: int, end: int) -> None:
        super().__init__(start, end)
        self.subject: Final = subject
        self.cases: Final = cases


class Jump(Statement):
    """`break`, `continue`, or `goto` with its label."""

    def __init__(self, keyword: Token, label: Token | None, end: int) -> None:
        super().__init__(keyword.start, end)
        self.keyword: Final = keyword
        self.label: Final = label


class Return(Statement):
    def __init__(self, value: Expression | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.value: Final = value


class Label(Statement):
    def __init__(self, name: Token, end: int) -> None:
        super().__init__(name.start, end)
        self.name: Final = name


# Signatures keep the base classes: compiled code tests a union's members in turn at each use of an attribute.
AnyExpression = (
    Missing
    | Literal
    | Name
    | Parenthesized
    | Prefix
    | Postfix
    | Binary
    | Conditional
    | Assignment
    | Call
    | Index
    | Member
    | Cast
    | SizeOf
    | BraceList
    | FunctionLiteral
)
AnyStatement = Empty | Block | Evaluation | Declaration | If | Loop | Switch | Jump | Return | Label
