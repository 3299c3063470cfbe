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
    words: list[str] = []
    return " ".join(words) if _spell(context, value, words) else None


def _spell(context: Context, value: typed.Expression, words: list[str]) -> bool:
    """Adds the expression's words in prefix order, and says whether it is free of effects."""
    value = unconverted(value)
    if isinstance(value, (typed.VariableName, typed.Number, typed.SizeOf)):
        words.append(value.variable.name if isinstance(value, typed.VariableName) else str(value.constant))
        words.append(source_of(context, value))
        return True
    if isinstance(value, typed.MemberAccess):
        words.append("." + value.member.name)
        return _spell(context, value.struct, words)
    if isinstance(value, typed.Binary):
        words.append("(")
        is_pure = _spell(context, value.first, words)
        for step in value.steps:
            words.append(step.operator)
            is_pure = is_pure and _spell(context, step.operand, words)
        words.append(")")
        return is_pure
    if isinstance(value, typed.Dereference):
        words.append("*")
        return _spell(context, value.pointer, words)
    if isinstance(value, typed.Element):
        words.append("[]")
        return _spell(context, value.pointer, words) and _spell(context, value.index, words)
    if isinstance(value, typed.AddressOf):
        words.append("&")
        return _spell(context, value.lvalue, words)
    if isinstance(value, (typed.Unary, typed.Conversion)):
        words.append(value.operator if isinstance(value, typed.Unary) else f"<{value.type.spelling}>")
        return _spell(context, value.operand, words)
    if isinstance(value, typed.Logical):
        words.append(f"{value.operator}{len(value.operands)}")
        return all(_spell(context, operand, words) for operand in value.operands)
    return False
