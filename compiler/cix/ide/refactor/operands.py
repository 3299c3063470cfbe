"""An expression in its context: what the code around it needs of it, besides its value."""

from __future__ import annotations

from typing import Final

from cix.ide.refactor.drafts import Draft, Refused, braced
from cix.ide.refactor.functions import FunctionCode
from cix.ide.refactor.ordering import require_hoistable
from cix.ide.refactor.phrases import without_brackets
from cix.ide.refactor.selections import Selection
from cix.semantics import typed
from cix.semantics.arithmetic import COMPARISONS, SHIFTS
from cix.semantics.conversions import is_address
from cix.semantics.effects import effects_of
from cix.semantics.symbols import Local
from cix.semantics.types import INT, VOID, IntegerType, is_small
from cix.source.problems import quoted
from cix.syntax import tree

CONSTANT_MATTERS: Final = "the code around it means something else with a constant than with a variable"

_FOLDING: Final = (typed.Conversion, typed.Unary, typed.Binary, typed.Logical, typed.Conditional)


class Operand:
    """A written expression. It may be the start of a run of operators, such as the `a + b` of `a + b + c`."""

    def __init__(self, code: FunctionCode, path: list[tree.Node], end: int) -> None:
        node = path[-1]
        assert isinstance(node, tree.Expression)
        self.code: Final = code
        self.path: Final = path
        self.start: Final = node.start
        self.end: Final = end
        checked = code.value_of(node)
        self.value: Final[typed.Expression] = checked if end == node.end else _start_of_run(checked, end)
        # What stands for it in the typed tree.
        self.node: Final[typed.Node] = checked if end == node.end else checked.children()[0]
        inner = without_brackets(code, node)
        self._inner: Final = (inner.start, inner.end) if end == node.end else (node.start, end)

    def text(self, draft: Draft) -> str:
        return draft.text(self._inner[0], self._inner[1])

    def replace(self, draft: Draft, name: str) -> None:
        """Puts a name or a call in its place."""
        draft.replace(self.start, self.end, name)

    def require_value(self) -> None:
        """Refuses unless a copy of the value would do as well."""
        code, parent = self.code, self.code.body.parent_of(self.node)
        if self.value.type is VOID:
            raise Refused("this has no value")
        if is_place(code, self.node):
            raise Refused("this is assigned to, or its address is taken, and a copy would not be")
        if is_measured(code, self.node):
            raise Refused("`sizeof` does not evaluate this")
        is_format = (
            isinstance(parent, typed.Intrinsic) and parent.name != "@out" and _is_first_string(parent, self.node)
        )
        if is_format or (parent is None and not isinstance(self.value.constant, int)):
            raise Refused("this means something else where it stands alone")

    def require_variable(self) -> None:
        """Refuses unless something that is no constant would do as well."""
        if _needs_constant(self.code, self.node):
            raise Refused("a constant is needed here")
        if self.value.constant is not None and constness_matters(self.code, self.node):
            raise Refused(CONSTANT_MATTERS)

    def statement_index(self) -> int:
        """Finds in the path the statement before which another can be put."""
        for index in range(len(self.path) - 1, 0, -1):
            node, holder = self.path[index], self.path[index - 1]
            if isinstance(node, tree.Statement) and not (isinstance(holder, tree.Loop) and holder.initializer is node):
                return index
        raise Refused("this stands outside any function")

    def require_hoistable(self) -> None:
        """Refuses unless it may be evaluated before its statement."""
        code, statement = self.code, self.path[self.statement_index()]
        code.require_whole([statement])
        for name in code.names_in(self.start, self.end):
            if isinstance(name.referent, Local) and statement.start <= name.referent.start < self.start:
                raise Refused(f"{quoted(name.token.text)} is declared in the same statement")
        if self.value.constant is None or not isinstance(self.value.type, IntegerType):
            require_hoistable(code, effects_of([self.value]), self.node, code.statement_of(statement))

    def put_before_statement(self, draft: Draft, statements: str) -> None:
        index = self.statement_index()
        statement = self.path[index]
        text = f"{statements}\n{draft.text(statement.start, statement.end)}".strip()
        is_listed = self.code.is_statement_list(self.path[index - 1])
        draft.replace(statement.start, statement.end, text if is_listed else braced(text))


def selected_operand(selection: Selection) -> Operand | None:
    """Gives the selected expression or, at a bare cursor, the smallest one there that is more than a name."""
    if selection.is_empty and selection.is_automatic:
        return None
    path = selection.path().copy()
    if selection.is_empty and path and isinstance(path[-1], tree.Name):
        path.pop()
    while len(path) > 1 and isinstance(path[-2], tree.Expression) and _span(path[-2]) == _span(path[-1]):
        path.pop()  # All that a macro gives has the span of its use.
    if not path or not isinstance(path[-1], tree.Expression) or isinstance(path[-1], tree.BraceList):
        return None
    code, node = selection.code(), path[-1]
    start, end = _span(node) if selection.is_empty else (selection.start, selection.end)
    run = code.body.reading(node)
    ends = [each.end for each in run.operands[1:]] if isinstance(run, tree.Binary) else []
    if start != node.start or (end != node.end and (end not in ends or code.uses.borders_on_body(start, end))):
        raise Refused("the selection is not a whole expression")
    code.require_outside_macros(start, end)
    code.require_whole([node])
    while end == path[-1].end and len(path) > 1 and isinstance(path[-2], tree.Parenthesized):
        path.pop()
        end = path[-1].end
    return Operand(code, path, end)


def is_place(code: FunctionCode, node: typed.Node) -> bool:
    """Says whether the expression, or a member of it, is changed or has its address taken."""
    for parent in code.ancestors(node):
        if isinstance(parent, (typed.Assignment, typed.CompoundAssignment, typed.Increment)):
            return parent.target is node
        if not isinstance(parent, typed.MemberAccess):
            return isinstance(parent, typed.AddressOf)
        node = parent
    return False


def is_measured(code: FunctionCode, node: typed.Node) -> bool:
    return any(isinstance(each, typed.SizeOf) for each in code.ancestors(node))


def _needs_constant(code: FunctionCode, node: typed.Node) -> bool:
    """Says whether the expression is part of a label, a length, a designator or a static initialiser."""
    for parent in code.ancestors(node):
        if isinstance(parent, typed.Declaration):
            return parent.local.link_name is not None
        if isinstance(parent, typed.Statement):
            return False
        if isinstance(parent, typed.Case):
            return True
    return True


def constness_matters_to_any(code: FunctionCode, uses: list[typed.VariableName], is_alone: bool) -> bool:
    """Asks about the uses of one variable. One stands for all that share its parent."""
    distinct = {code.body.parent_of(use): use for use in uses}
    return any(constness_matters(code, use, is_alone and len(uses) == 1) for use in distinct.values())


def constness_matters(code: FunctionCode, node: typed.Node, is_alone: bool = True) -> bool:
    """Says whether a type around an integer depends on its being constant: `i < 5u` is signed, and `i < u` is not.

    If it is not alone, other operands may become constants too.
    """
    for parent in code.ancestors(node):
        if not isinstance(parent, typed.Expression):
            return False
        operands = [each for each in parent.children() if isinstance(each, typed.Expression)]
        if isinstance(parent, typed.Conditional):
            operands = operands[1:]
        if _mixes_signs(parent, operands, node):
            return True
        if isinstance(parent, typed.Conversion) and _makes_null(parent):
            return True
        is_run = is_alone and isinstance(parent, typed.Binary)
        if not isinstance(parent, _FOLDING) or (is_run and any(e is not node and e.constant is None for e in operands)):
            return False
        node = parent
    return False


def _makes_null(conversion: typed.Conversion) -> bool:
    return not conversion.is_cast and is_address(conversion.type) and isinstance(conversion.operand.type, IntegerType)


def _mixes_signs(parent: typed.Node, operands: list[typed.Expression], node: typed.Node) -> bool:
    """Looks for a signed operand beside an unsigned one that may be constant."""
    has_signed = False
    if isinstance(parent, typed.Binary):
        if parent.steps[0].operator in SHIFTS:
            return False
        has_signed = len(parent.steps) > 1 and parent.steps[0].operator in COMPARISONS
    elif not isinstance(parent, (typed.Conditional, typed.CompoundAssignment)):
        return False
    has_unsigned = False
    for operand in operands:
        is_implicit = isinstance(operand, typed.Conversion) and not operand.is_cast
        type = operand.operand.type if isinstance(operand, typed.Conversion) and is_implicit else operand.type
        if isinstance(type, IntegerType) and type.signed:
            has_signed = True
        elif isinstance(type, IntegerType) and not is_small(type):
            has_unsigned = has_unsigned or operand is node or operand.constant is not None
    return has_signed and has_unsigned


def _start_of_run(run: typed.Expression, end: int) -> typed.Expression:
    if isinstance(run, typed.Logical):
        operands = [each for each in run.operands if each.start < end]
        start: typed.Expression = typed.Logical(run.operator, operands, run.start, end)
    elif isinstance(run, typed.Binary):
        steps = [step for step in run.steps if step.at < end]
        start = typed.Binary(run.first, steps, steps[-1].type if steps else INT, run.start, end)
    else:
        raise Refused("the selection is not a whole expression")
    if all(isinstance(each, typed.Expression) and each.constant is not None for each in start.children()):
        raise Refused("put brackets around this constant first")
    return start


def _is_first_string(intrinsic: typed.Intrinsic, node: typed.Node) -> bool:
    strings = [each for each in intrinsic.arguments if isinstance(each, typed.String)]
    return len(strings) > 0 and strings[0] is node


def _span(node: tree.Node) -> tuple[int, int]:
    return node.start, node.end
