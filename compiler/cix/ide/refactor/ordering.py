"""Whether code may be evaluated at another moment: dependence between effects, and what precedes an expression."""

from __future__ import annotations

from typing import Final

from cix.ide.refactor.drafts import Refused
from cix.ide.refactor.functions import FunctionCode
from cix.semantics import typed
from cix.semantics.effects import Effects, effects_of
from cix.semantics.symbols import Local, Variable
from cix.semantics.types import PointerType
from cix.source.problems import quoted

LOOPS: Final = (typed.While, typed.DoWhile, typed.For)


def is_shared(variable: Variable) -> bool:
    """Says whether a pointer or a call may reach it."""
    is_private = isinstance(variable, Local) and variable.link_name is None and not variable.is_address_taken
    return not is_private and variable.constant is None


def has_calls(effects: Effects) -> bool:
    return len(effects.calls) > 0 or effects.calls_pointer or effects.has_errors


def may_write_shared(effects: Effects) -> bool:
    return effects.writes_memory or has_calls(effects)


def must_run(effects: Effects) -> bool:
    """Says whether it matters how often the code runs."""
    return effects.has_side_effects() or effects.may_trap


def dependence(one: Effects, other: Effects) -> str | None:
    """Says why two pieces of code cannot change places, if they cannot."""
    for writer, user in ((one, other), (other, one)):
        uses_memory = user.reads_memory or may_write_shared(user)
        for variable in writer.writes:
            if variable in user.reads or variable in user.writes or (uses_memory and is_shared(variable)):
                return f"{quoted(variable.name)} changes in between"
        if may_write_shared(writer):
            for variable in [*user.reads, *user.writes]:
                if is_shared(variable):
                    return f"{quoted(variable.name)} may change in between"
            if uses_memory:
                return "calls or writes through pointers would change their order"
        if (writer.interacts or has_calls(writer)) and (user.interacts or has_calls(user) or user.may_trap):
            return "effects would change their order"
    return None


class Approach:
    """What may run from the start of `top` until a node below it is evaluated."""

    def __init__(self, code: FunctionCode, node: typed.Node, top: typed.Node) -> None:
        self.earlier: Final[list[typed.Node]] = []
        # Whether the node may be evaluated not at all, or many times.
        self.is_conditional = False
        self.is_repeated = False
        for parent in [] if node is top else code.ancestors(node):
            self._climb(parent, node)
            if parent is top:
                break
            node = parent

    def _climb(self, parent: typed.Node, child: typed.Node) -> None:
        siblings = parent.children()
        earlier = siblings[: siblings.index(child)]
        if isinstance(parent, LOOPS) and not (isinstance(parent, typed.For) and parent.initializer is child):
            self.is_repeated, earlier = True, siblings
        elif earlier and isinstance(parent, typed.Assignment):
            target = parent.target
            earlier = [typed.AddressOf(target, PointerType(target.type), target.start, target.end)]
        elif earlier and _chooses(parent):
            self.is_conditional = True
        for node in earlier:
            self.earlier.extend(node.children() if isinstance(node, typed.DeclarationList) else [node])


def require_hoistable(code: FunctionCode, effects: Effects, node: typed.Node, statement: typed.Statement) -> None:
    """Refuses unless what has these effects at a node may instead run once, before the statement around it."""
    approach = Approach(code, node, statement)
    if must_run(effects) or effects.may_fault:
        if approach.is_repeated:
            raise Refused("the loop evaluates this each time round")
        if approach.is_conditional:
            raise Refused("this is evaluated only under a condition, and would then always be")
    earlier = effects_of(approach.earlier)
    reason = "a `goto` may enter the loop" if approach.is_repeated and earlier.labels else dependence(effects, earlier)
    if reason is not None:
        raise Refused(reason)


def _chooses(node: typed.Node) -> bool:
    if isinstance(node, typed.CompoundAssignment):
        return node.step.operator in ("&&", "||")
    return isinstance(node, (typed.Logical, typed.Conditional, typed.If, typed.Switch))
