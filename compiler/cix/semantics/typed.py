"""The typed tree: what the checker yields, and what lowering and the tree writers read.

Names are resolved, sizes and offsets are numbers, and every conversion is explicit. Offsets in the text
are relative to the item's chunk. Runs of binary operators and `else if` chains are flat lists.
The guarantees stated here hold for a program without errors.
"""

from __future__ import annotations

from typing import Final

from cix.semantics.symbols import Function, Global, Local, Scope, Variable
from cix.semantics.types import ERROR, INT, STRING, Layout, Member, Type


class Node:
    def __init__(self, start: int, end: int) -> None:
        self.start: Final = start
        self.end: Final = end

    def children(self) -> list[Node]:
        """The nodes directly below, in the order of the text."""
        return []


class Expression(Node):
    def __init__(self, type: Type, start: int, end: int) -> None:
        super().__init__(start, end)
        self.type: Final = type
        # The value, in `type`, where it is known and evaluating the expression has no effect. An `int` for pointers.
        self.constant: int | float | None = None

    def variant(self) -> AnyExpression:
        """Gives the node itself as a closed union, so that mypy can tell whether a walker covers every kind."""
        return self  # type: ignore[return-value]


class Invalid(Expression):
    """A reported mistake. Its parts are kept for the editor."""

    def __init__(self, parts: list[Expression], start: int, end: int) -> None:
        super().__init__(ERROR, start, end)
        self.parts: Final = parts

    def children(self) -> list[Node]:
        return [*self.parts]


class Number(Expression):
    """A numeric or character literal, `true`, `false`, or an enum's constant."""

    def __init__(self, value: int | float, type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.constant = value


class String(Expression):
    """The address of a 4-byte length that is followed by `content`."""

    def __init__(self, content: bytes, start: int, end: int) -> None:
        super().__init__(STRING, start, end)
        self.content: Final = content


class SizeOf(Expression):
    """A `sizeof`, which is always constant. Its operand, if there is one, is not evaluated."""

    def __init__(self, measured: Type, size: int, operand: Expression | None, start: int, end: int) -> None:
        super().__init__(INT, start, end)
        self.measured: Final = measured
        self.operand: Final = operand
        self.constant = size

    def children(self) -> list[Node]:
        return _present([self.operand])


class FunctionName(Expression):
    def __init__(self, function: Function, start: int, end: int) -> None:
        super().__init__(function.signature, start, end)
        self.function: Final = function


class FunctionLiteral(Expression):
    def __init__(self, definition: FunctionDefinition) -> None:
        super().__init__(definition.function.signature, definition.start, definition.end)
        self.definition: Final = definition

    def children(self) -> list[Node]:
        return [self.definition]


# Lvalues. One that stands where a value is wanted is read. One of array type stands only under `AddressOf` or `SizeOf`.


class VariableName(Expression):
    def __init__(self, variable: Variable, start: int, end: int) -> None:
        super().__init__(variable.type, start, end)
        self.variable: Final = variable
        self.constant = variable.constant


class Dereference(Expression):
    def __init__(self, pointer: Expression, type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.pointer: Final = pointer

    def children(self) -> list[Node]:
        return [self.pointer]


class Element(Expression):
    """`pointer[index]`. The index has any integer type, and is scaled by the element's size."""

    def __init__(self, pointer: Expression, index: Expression, scale: int, type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.pointer: Final = pointer
        self.index: Final = index
        self.scale: Final = scale

    def children(self) -> list[Node]:
        return [self.pointer, self.index]


class MemberAccess(Expression):
    """A member of any expression of struct type, a call included. `p->x` is a member of a `Dereference`."""

    def __init__(self, struct: Expression, member: Member, start: int, end: int) -> None:
        super().__init__(member.type, start, end)
        self.struct: Final = struct
        self.member: Final = member

    def children(self) -> list[Node]:
        return [self.struct]


# Operators.


class AddressOf(Expression):
    """`&lvalue`; and, where the lvalue is an array, the pointer to its first element that naming it gives."""

    def __init__(self, lvalue: Expression, type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.lvalue: Final = lvalue

    def children(self) -> list[Node]:
        return [self.lvalue]


class Conversion(Expression):
    """A conversion from one scalar type to another, or a cast of anything to `void`."""

    def __init__(self, operand: Expression, type: Type, is_cast: bool, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.operand: Final = operand
        self.is_cast: Final = is_cast

    def children(self) -> list[Node]:
        return [self.operand]


class Unary(Expression):
    """`+`, `-` or `~` in the operand's type; or `!` of any scalar, which is an `int`."""

    def __init__(self, operator: str, operand: Expression, type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.operator: Final = operator
        self.operand: Final = operand

    def children(self) -> list[Node]:
        return [self.operand]


class Step:
    """One binary operator, applied to the value so far and to `operand`, to give a value of `type`.

    The value so far is first converted to `left_type`. The operand already has that type, but for two cases.
    A shift's count has any integer type. And in pointer arithmetic (`p + n`, `n + p`, `p - n`) the integer has any
    integer type and is multiplied by `scale`; `p - q` is divided by it. Elsewhere `scale` is 0.
    """

    def __init__(self, operator: str, left_type: Type, operand: Expression, type: Type, scale: int, at: int) -> None:
        self.operator: Final = operator
        self.left_type: Final = left_type
        self.operand: Final = operand
        self.type: Final = type
        self.scale: Final = scale
        # Where the operator stands.
        self.at: Final = at


class Binary(Expression):
    """A run of arithmetic, bitwise or comparison operators of one precedence, applied from the left."""

    def __init__(self, first: Expression, steps: list[Step], type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.first: Final = first
        self.steps: Final = steps

    def operands(self) -> list[Expression]:
        return [self.first, *[step.operand for step in self.steps]]

    def children(self) -> list[Node]:
        return [self.first, *[step.operand for step in self.steps]]


class Logical(Expression):
    """A run of `&&`, or of `||`. Like every condition, an operand has any scalar type and is true unless zero."""

    def __init__(self, operator: str, operands: list[Expression], start: int, end: int) -> None:
        super().__init__(INT, start, end)
        self.operator: Final = operator
        self.operands: Final = operands

    def children(self) -> list[Node]:
        return [*self.operands]


class Conditional(Expression):
    """`condition ? if_true : if_false`. Both branches have the result's type, which may be a struct or `void`."""

    def __init__(self, condition: Expression, if_true: Expression, if_false: Expression, start: int, end: int) -> None:
        super().__init__(if_true.type, start, end)
        self.condition: Final = condition
        self.if_true: Final = if_true
        self.if_false: Final = if_false

    def children(self) -> list[Node]:
        return [self.condition, self.if_true, self.if_false]


class Assignment(Expression):
    """`target = value`. The target's address is evaluated first. The value has the target's type."""

    def __init__(self, target: Expression, value: Expression, start: int, end: int) -> None:
        super().__init__(target.type, start, end)
        self.target: Final = target
        self.value: Final = value

    def children(self) -> list[Node]:
        return [self.target, self.value]


class CompoundAssignment(Expression):
    """`target op= value`. Reads the target, applies the step, converts the result to the target's type and stores it.

    The step's operator may also be `&&` or `||`, which short-circuit and give an `int`.
    """

    def __init__(self, target: Expression, step: Step, start: int, end: int) -> None:
        super().__init__(target.type, start, end)
        self.target: Final = target
        self.step: Final = step

    def children(self) -> list[Node]:
        return [self.target, self.step.operand]


class Increment(Expression):
    """`++` or `--`. The amount is 1 or -1 for a number, and that times the pointee's size for a pointer."""

    def __init__(self, target: Expression, amount: int, is_prefix: bool, start: int, end: int) -> None:
        super().__init__(target.type, start, end)
        self.target: Final = target
        self.amount: Final = amount
        self.is_prefix: Final = is_prefix

    def children(self) -> list[Node]:
        return [self.target]


class Call(Expression):
    """A call. The arguments have the parameters' types. A direct call has a `FunctionName` as its callee."""

    def __init__(self, callee: Expression, arguments: list[Expression], type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.callee: Final = callee
        self.arguments: Final = arguments

    def children(self) -> list[Node]:
        return [self.callee, *self.arguments]


class Intrinsic(Expression):
    """A call of an intrinsic.

    `name` includes the `@`. `@out` takes any number or a string, `@assert` any scalar, and `@sqrt` any integer or a
    `double`, whose type it keeps. The other mathematical ones take `double`s, and the screen's take `int`s.
    The message of an `@assert` is a `String`, and so is a format, whose values have the types that it asks for.
    """

    def __init__(self, name: str, arguments: list[Expression], type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.name: Final = name
        self.arguments: Final = arguments

    def children(self) -> list[Node]:
        return [*self.arguments]


class Trap(Expression):
    """Ends the run with an error. Only the readers of other formats make one."""

    def __init__(self, cause: str, type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.cause: Final = cause


# Initialisers, which stand in a declaration or in one another. A list for a struct is also a value anywhere.


class BraceList(Expression):
    """Elements of an array or members of a struct, each in its own type at its offset. The rest is zero.

    They are in the order of the text, which is that of evaluation. No two overlap.
    """

    def __init__(self, values: list[Expression], offsets: list[int], type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.values: Final = values
        self.offsets: Final = offsets

    def children(self) -> list[Node]:
        return [*self.values]


class StringCopy(Expression):
    """A `byte` array that starts with the 4-byte length of `content`, then `content`. The rest is zero."""

    def __init__(self, content: bytes, type: Type, start: int, end: int) -> None:
        super().__init__(type, start, end)
        self.content: Final = content


# Statements.


class Statement(Node):
    def variant(self) -> AnyStatement:
        """Gives the node itself as a closed union, so that mypy can tell whether a walker covers every kind."""
        return self  # type: ignore[return-value]


class Block(Statement):
    """Statements in order; with none, also the empty statement. Locals need no scopes here: each is unique."""

    def __init__(self, statements: list[Statement], start: int, end: int) -> None:
        super().__init__(start, end)
        self.statements: Final = statements

    def children(self) -> list[Node]:
        return [*self.statements]


class Declaration(Statement):
    """Sets the local to its initialiser, or to zero.

    A `static` local is set once, before the program starts, as a global is.
    """

    def __init__(self, local: Local, initializer: Expression | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.local: Final = local
        self.initializer: Final = initializer
        # Whether the initialiser names the local, which must then be zero while it runs.
        self.names_itself: Final = local.uses > 0

    def children(self) -> list[Node]:
        return _present([self.initializer])


class DeclarationList(Statement):
    """`int a, b;`: two or more declarations in one statement. Each starts where the statement does."""

    def __init__(self, declarations: list[Declaration], start: int, end: int) -> None:
        super().__init__(start, end)
        self.declarations: Final = declarations

    def children(self) -> list[Node]:
        return [*self.declarations]


class Evaluation(Statement):
    def __init__(self, expression: Expression, start: int, end: int) -> None:
        super().__init__(start, end)
        self.expression: Final = expression

    def children(self) -> list[Node]:
        return [self.expression]


class If(Statement):
    """A whole `else if` chain: the body of the first true condition runs, or else `otherwise`."""

    def __init__(
        self, conditions: list[Expression], bodies: list[Statement], otherwise: Statement | None, start: int, end: int
    ) -> None:
        super().__init__(start, end)
        self.conditions: Final = conditions
        self.bodies: Final = bodies
        self.otherwise: Final = otherwise

    def children(self) -> list[Node]:
        nodes: list[Node | None] = []
        for condition, body in zip(self.conditions, self.bodies, strict=True):
            nodes += [condition, body]
        return _present([*nodes, self.otherwise])


class While(Statement):
    def __init__(self, condition: Expression, body: Statement, start: int, end: int) -> None:
        super().__init__(start, end)
        self.condition: Final = condition
        self.body: Final = body

    def children(self) -> list[Node]:
        return [self.condition, self.body]


class DoWhile(Statement):
    def __init__(self, body: Statement, condition: Expression, start: int, end: int) -> None:
        super().__init__(start, end)
        self.body: Final = body
        self.condition: Final = condition

    def children(self) -> list[Node]:
        return [self.body, self.condition]


class For(Statement):
    def __init__(
        self,
        initializer: Statement | None,
        condition: Expression | None,
        iterator: Expression | None,
        body: Statement,
        start: int,
        end: int,
    ) -> None:
        super().__init__(start, end)
        self.initializer: Final = initializer
        self.condition: Final = condition
        self.iterator: Final = iterator
        self.body: Final = body

    def children(self) -> list[Node]:
        return _present([self.initializer, self.condition, self.iterator, self.body])


class Case(Node):
    """Stacked labels and the body that they share, whose end cannot be reached.

    Labels are constants of the subject's integer type, or `String`s, which are compared by content.
    """

    def __init__(self, labels: list[Expression], is_default: bool, body: list[Statement], start: int, end: int) -> None:
        super().__init__(start, end)
        self.labels: Final = labels
        self.is_default: Final = is_default
        self.body: Final = body

    def children(self) -> list[Node]:
        return [*self.labels, *self.body]


class Switch(Statement):
    def __init__(self, subject: Expression, cases: list[Case], start: int, end: int) -> None:
        super().__init__(start, end)
        self.subject: Final = subject
        self.cases: Final = cases

    def children(self) -> list[Node]:
        return [self.subject, *self.cases]


class Break(Statement):
    pass


class Continue(Statement):
    pass


class Return(Statement):
    def __init__(self, value: Expression | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.value: Final = value

    def children(self) -> list[Node]:
        return _present([self.value])


class Goto(Statement):
    def __init__(self, label: str, start: int, end: int) -> None:
        super().__init__(start, end)
        self.label: Final = label


class Label(Statement):
    """A label, which is a statement of its own. Its name is unique in its function."""

    def __init__(self, name: str, start: int, end: int) -> None:
        super().__init__(start, end)
        self.name: Final = name


# Signatures keep the base classes: compiled code tests a union's members in turn at each use of an attribute.
AnyExpression = (
    Invalid
    | Number
    | String
    | SizeOf
    | FunctionName
    | FunctionLiteral
    | VariableName
    | Dereference
    | Element
    | MemberAccess
    | AddressOf
    | Conversion
    | Unary
    | Binary
    | Logical
    | Conditional
    | Assignment
    | CompoundAssignment
    | Increment
    | Call
    | Intrinsic
    | Trap
    | BraceList
    | StringCopy
)
AnyStatement = (
    Block
    | Declaration
    | DeclarationList
    | Evaluation
    | If
    | While
    | DoWhile
    | For
    | Switch
    | Break
    | Continue
    | Return
    | Goto
    | Label
)


# Top-level items.


class FunctionDefinition(Node):
    """A function or a function literal. Only a `void` function, or `main`, can reach the end of its body."""

    def __init__(
        self, function: Function, parameters: list[Local], body: Block, scope: Scope, start: int, end: int
    ) -> None:
        super().__init__(start, end)
        self.function: Final = function
        self.parameters: Final = parameters
        self.body: Final = body
        self.scope: Final = scope

    def children(self) -> list[Node]:
        return [self.body]


class GlobalDefinition(Node):
    """A global or a `static` local.

    The initialiser is static: `cix.semantics.statics.static_values` gives what it stores.
    """

    def __init__(self, variable: Global, size: int, initializer: Expression | None, start: int, end: int) -> None:
        super().__init__(start, end)
        self.variable: Final = variable
        self.size: Final = size
        self.initializer: Final = initializer

    def children(self) -> list[Node]:
        return _present([self.initializer])


class Definitions:
    """All that one top-level item defines, with the layout of every struct that it holds or passes by value.

    Function literals and `static` locals stand here as well as where they are written. Their link names
    are the item's, then a `.` and more. A prototype or a struct defines nothing.
    """

    def __init__(self, link_name: str) -> None:
        self.link_name: Final = link_name
        self.functions: Final[list[FunctionDefinition]] = []
        self.globals: Final[list[GlobalDefinition]] = []
        self.layouts: Final[dict[str, Layout]] = {}


def outermost_lvalue(expression: Expression) -> Expression | None:
    """The variable, element or pointee that the expression is or is a member of; None for a mere value."""
    while isinstance(expression, MemberAccess):
        expression = expression.struct
    is_lvalue = isinstance(expression, (VariableName, Dereference, Element))
    return expression if is_lvalue else None


def enclosing_variable(target: Expression) -> Variable | None:
    """The variable that the target is a part of, unless a pointer leads to it."""
    root = outermost_lvalue(target)
    while isinstance(root, (Element, Dereference)):
        pointer = root.pointer
        if not isinstance(pointer, AddressOf):
            return None
        root = outermost_lvalue(pointer.lvalue)
    return root.variable if isinstance(root, VariableName) else None


def holders(lvalue: Expression) -> list[Expression]:
    """The lvalue, and each struct or array that it is a part of, from the inside out. It follows no pointer."""
    found = [lvalue]
    while True:
        if isinstance(lvalue, MemberAccess):
            lvalue = lvalue.struct
        elif isinstance(lvalue, (Element, Dereference)) and isinstance(lvalue.pointer, AddressOf):
            lvalue = lvalue.pointer.lvalue
        else:
            return found
        found.append(lvalue)


def lies_in_union(lvalue: Expression) -> bool:
    return any(isinstance(each, MemberAccess) and each.member.is_shared for each in holders(lvalue))


def binds_loosely(expression: Expression) -> bool:
    """Whether it needs parentheses after a cast or a prefix operator."""
    return isinstance(expression, (Binary, Logical, Conditional, Assignment, CompoundAssignment))


def _present(nodes: list[Node | None]) -> list[Node]:
    return [node for node in nodes if node is not None]
