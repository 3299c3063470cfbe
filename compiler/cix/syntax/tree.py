"""The syntax tree. It depends on the tokens alone, holds no types, and never changes once it is built.

Offsets are relative to the chunk. Runs of binary operators and `else if` chains are flat lists.
"""

from __future__ import annotations

from typing import Final

from cix.syntax.lexing.tokens import Token


class Node:
    def __init__(self, start: int, end: int) -> None:
        # Only `Uses.widen_nodes` changes these, as the last step of parsing.
        self.start = start
        self.end = end


class TypeName(Node):
    """A primitive, a type's name, or `@funcptr` with its `arguments`. `name` is None after a reported mistake.

    C's words for a primitive, such as `unsigned long`, become one token with Cix's name for it.
    """

    def __init__(self, name: Token | None, arguments: list[TypeName] | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.name: Final = name
        self.arguments: Final = arguments

    def is_const(self) -> bool:
        """Whether a variable of this type is written to be `const`."""
        return False


class TaggedTypeName(TypeName):
    """`struct P`, `union U` or `enum E`; or the `definition` of one, which is also an item of its own."""

    def __init__(self, keyword: str, name: Token, definition: TypeItem | None, start: int, end: int) -> None:
        super().__init__(name, None, start, end)
        self.keyword: Final = keyword
        self.definition: Final = definition


class ConstTypeName(TypeName):
    """A type with a `const`, which may stand before or after it. Like those below, it has its inner type's name."""

    def __init__(self, inner: TypeName, start: int, end: int) -> None:
        super().__init__(inner.name, None, start, end)
        self.inner: Final = inner

    def is_const(self) -> bool:
        return True


class PointerTypeName(TypeName):
    def __init__(self, pointee: TypeName, end: int) -> None:
        super().__init__(pointee.name, None, pointee.start, end)
        self.pointee: Final = pointee


class ArrayTypeName(TypeName):
    """The `int[4]` of `int[4]* row` or `sizeof(int[4])`. A variable's own dimensions belong to the variable."""

    def __init__(self, element: TypeName, dimensions: list[Dimension]) -> None:
        super().__init__(element.name, None, element.start, dimensions[-1].end)
        self.element: Final = element
        self.dimensions: Final = dimensions

    def is_const(self) -> bool:
        return self.element.is_const()


# Expressions.


class PossibleCasts:
    """The other readings of an expression such as `(x) - y`, which is a cast if `x` turns out to name a type.

    The expression is the tokens from `first` to before `limit`. `names` are the indexes of those that may be types.
    """

    def __init__(self, tokens: list[Token], first: int, limit: int, depth: int, names: list[int]) -> None:
        self.tokens: Final = tokens
        self.first: Final = first
        self.limit: Final = limit
        self.depth: Final = depth
        self.names: Final = names


class Expression(Node):
    possible_casts: PossibleCasts | None = None

    def variant(self) -> AnyExpression:
        """Gives the node itself as a closed union, so that mypy can tell whether a walker covers every kind."""
        return self  # type: ignore[return-value]


class Missing(Expression):
    """Where an expression should be. The mistake has been reported."""


class Literal(Expression):
    def __init__(self, token: Token) -> None:
        super().__init__(token.start, token.end)
        self.token: Final = token

    def tokens(self) -> list[Token]:
        """The literal as it is written."""
        return [self.token]


class JoinedStrings(Literal):
    """Adjacent strings. Its token is one string that spans them all."""

    def __init__(self, pieces: list[Token]) -> None:
        first = pieces[0]
        text = " ".join([piece.text for piece in pieces])
        super().__init__(Token(first.kind, text, first.start, max(first.end, pieces[-1].end), first.indent))
        self._pieces: Final = pieces

    def tokens(self) -> list[Token]:
        return self._pieces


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
    """A `sizeof`. `sizeof(x)` holds an expression even if `x` names a type: only the checker can tell."""

    def __init__(self, operand: TypeName | Expression, start: int, end: int) -> None:
        super().__init__(start, end)
        self.operand: Final = operand


class Designator(Node):
    """`.name` or `[index]`, before a value in a list. It has neither while the name has not been typed."""

    def __init__(self, name: Token | None, index: Expression | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.name: Final = name
        self.index: Final = index


class BraceList(Expression):
    """`designators` has those of each value that has any, by the value's position."""

    def __init__(
        self, values: list[Expression], designators: dict[int, list[Designator]], start: int, end: int
    ) -> None:
        super().__init__(start, end)
        self.values: Final = values
        self.designators: Final = designators


class StructLiteral(Expression):
    """`(Point){1, 2}`."""

    def __init__(self, type: TypeName, values: BraceList, start: int) -> None:
        super().__init__(start, values.end)
        self.type: Final = type
        self.values: Final = values


class FunctionLiteral(Expression):
    def __init__(self, parameters: list[Parameter], body: Block) -> None:
        super().__init__(body.start, body.end)
        self.parameters: Final = parameters
        self.body: Final = body


# Declarations.


class Parameter(Node):
    """A function's parameter. Only a prototype's parameters may go without a name."""

    def __init__(self, type: TypeName, name: Token | None, dimensions: list[Dimension], start: int, end: int) -> None:
        super().__init__(start, end)
        self.type: Final = type
        self.name: Final = name
        self.dimensions: Final = dimensions


# The modifiers. A `const` is passed on to the type, and is kept by no item.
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
    """A global, a local or a member. Those of `int a, b;` share their type's node and their start.

    Its dimensions go from the outermost inwards.
    """

    def __init__(
        self,
        modifiers: int,
        type: TypeName,
        name: Token,
        dimensions: list[Dimension],
        initializer: Expression | None,
        start: int,
        end: int,
    ) -> None:
        super().__init__(name, modifiers, start, end)
        self.type: Final = type
        self.dimensions: Final = dimensions
        self.initializer: Final = initializer


class TypeItem(Item):
    """Something that declares the name of a type.

    A type that is defined inside another declaration is an item too, and comes before that one. If it has no name,
    the parser makes one up, with a `.` in it.
    """

    def __init__(self, keyword: str, name: Token, modifiers: int, start: int, end: int) -> None:
        super().__init__(name, modifiers, start, end)
        self.keyword: Final = keyword
        self.is_unnamed: Final = "." in name.text


class MemberList(Node):
    """The braces of a struct or a union. One among the `parts` is anonymous: its members are those of the outer.

    `declared_at` is where the declaration around it starts.
    """

    def __init__(
        self, is_union: bool, parts: list[Variable | MemberList], declared_at: int, start: int, end: int
    ) -> None:
        super().__init__(start, end)
        self.is_union: Final = is_union
        self.parts: Final = parts
        self.declared_at: Final = declared_at

    def members(self) -> list[Variable]:
        return [each for part in self.parts for each in (part.members() if isinstance(part, MemberList) else [part])]


class Struct(TypeItem):
    """A struct or a union. An unnamed one is `static` if its variable is."""

    def __init__(self, name: Token, modifiers: int, body: MemberList, is_sound: bool) -> None:
        keyword = "union" if body.is_union else "struct"
        super().__init__(keyword, name, modifiers, body.declared_at, max(body.end, name.end))
        self.body: Final = body
        self.members: Final = body.members()
        self.is_sound: Final = is_sound


class Enumerator(Item):
    """A constant of the enum named `enum`; or an `int`, if that is empty since nothing can have the enum's type.

    One without a `value` lies `distance` above the constant named `base`, or above zero if that is empty.
    """

    def __init__(self, name: Token, enum: str, value: Expression | None, base: str, distance: int, end: int) -> None:
        super().__init__(name, 0, name.start, end)
        self.enum: Final = enum
        self.value: Final = value
        self.base: Final = base
        self.distance: Final = distance


class Enum(TypeItem):
    """An enum. Each of its constants is also an item of its own."""

    def __init__(self, name: Token, constants: list[Enumerator], is_sound: bool, start: int, braces: Node) -> None:
        super().__init__("enum", name, 0, start, max(braces.end, name.end))
        self.constants: Final = constants
        self.is_sound: Final = is_sound
        self.braces: Final = braces


class Typedef(TypeItem):
    """A `typedef`. One that `restates` a name, as `typedef struct P P;` and `struct P;` do, defines nothing."""

    def __init__(self, type: TypeName, name: Token, dimensions: list[Dimension], start: int, end: int) -> None:
        super().__init__("typedef", name, 0, start, end)
        self.type: Final = type
        self.dimensions: Final = dimensions
        self.restates: Final[bool] = (
            isinstance(type, TaggedTypeName)
            and type.name is not None
            and type.name.text == name.text
            and not dimensions
        )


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
    | StructLiteral
    | FunctionLiteral
)
AnyStatement = Empty | Block | Evaluation | Declaration | If | Loop | Switch | Jump | Return | Label
