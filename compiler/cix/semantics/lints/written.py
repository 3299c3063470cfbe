"""How an expression was written, which tells a slip from an idiom or from a matter of configuration."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.context import Context
from cix.source.problems import quoted
from cix.syntax import tree


def source_of(context: Context, node: typed.Node | tree.Node) -> str:
    return context.text[node.start : node.end]


def shown(context: Context, node: typed.Node | tree.Node) -> str:
    """The node's text as a message quotes it."""
    return quoted(" ".join(source_of(context, node).split()))


def unconverted(value: typed.Expression) -> typed.Expression:
    """The value without the conversion that the checker put around it."""
    return value.operand if isinstance(value, typed.Conversion) and not value.is_cast else value


def is_macro_use(context: Context, node: typed.Node) -> bool:
    """Whether the node comes out of a macro's body, so that the macro's use is its whole text."""
    return context.uses.is_use(node.start, node.end)


def is_configurable(context: Context, node: typed.Node) -> bool:
    """Whether a macro, a named constant or a `sizeof` has a say in the value, which another build may change."""
    if isinstance(node, typed.SizeOf) or is_macro_use(context, node):
        return True
    if isinstance(node, typed.VariableName):
        return node.constant is not None
    if isinstance(node, (typed.Element, typed.MemberAccess, typed.Dereference, typed.Call)):
        return False  # Only its type is known, whatever it is made of.
    return any(is_configurable(context, child) for child in node.children())


def fingerprint(context: Context, value: typed.Expression) -> str | None:
    """A key that expressions of one scope share if they are written alike, but for spacing and parentheses.

    None for one that may have an effect, and so another value each time.
    """
    value = unconverted(value)
    if isinstance(value, typed.VariableName):
        return f"{value.variable.name}@{source_of(context, value)}"
    if isinstance(value, (typed.Number, typed.SizeOf)):
        return f"{value.constant}@{source_of(context, value)}"
    parts: list[typed.Expression]
    if isinstance(value, typed.MemberAccess):
        head, parts = f".{value.member.name}", [value.struct]
    elif isinstance(value, typed.Binary):
        head = " ".join([step.operator for step in value.steps])
        parts = [value.first, *[step.operand for step in value.steps]]
    elif isinstance(value, typed.Dereference):
        head, parts = "*", [value.pointer]
    elif isinstance(value, typed.Element):
        head, parts = "[]", [value.pointer, value.index]
    elif isinstance(value, typed.AddressOf):
        head, parts = "&", [value.lvalue]
    elif isinstance(value, typed.Unary):
        head, parts = value.operator, [value.operand]
    elif isinstance(value, typed.Logical):
        head, parts = value.operator, value.operands
    elif isinstance(value, typed.Conversion):
        head, parts = value.type.spelling, [value.operand]
    else:
        return None
    keys: list[str] = []
    for part in parts:
        key = fingerprint(context, part)
        if key is None:
            return None
        keys.append(key)
    return f"{head}({','.join(keys)})"
