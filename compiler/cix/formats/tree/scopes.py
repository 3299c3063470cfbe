"""The variables that a tree has in scope, and their cells."""

from __future__ import annotations

import math
from typing import Final

from cix.formats.block_ir.blocks import GLOBAL, LOCAL, Operand, Variable
from cix.formats.cursor import Malformed
from cix.formats.tree import nodes
from cix.formats.tree.nodes import Node
from cix.ir.values import F64
from cix.semantics import arithmetic
from cix.source.limits import MAX_NESTING

_SYMBOLS: Final = {operator: symbol for symbol, operator in nodes.BY_SYMBOL.items()}


class Binding:
    def __init__(self, variable: Variable, type: int, is_constant: bool) -> None:
        self.variable: Final = variable
        self.type: Final = type
        self.is_constant: Final = is_constant
        # A constant's value, if that is known before the program runs.
        self.value: float | None = None

    def cell(self, index: int = 0) -> Operand:
        return Operand(self.type, self.variable.cell + index, self.variable)


class Scopes:
    """The outermost scope holds the globals. A scope's cells are free again once it is closed."""

    def __init__(self) -> None:
        self._scopes: Final[list[dict[str, Binding]]] = [{}]
        self.globals: Final[list[Variable]] = []
        self.global_cells = 0
        # The cells of the frame that are in use, and the most that ever were.
        self.live_cells = 0
        self.frame_size = 0

    def open(self) -> None:
        self._scopes.append({})

    def close(self) -> None:
        self.live_cells -= sum([binding.variable.size for binding in self._scopes.pop().values()])

    def cells_in_use(self) -> int:
        """Counts the cells that the frame uses; or, outside any function, those of the globals."""
        return self.global_cells if len(self._scopes) == 1 else self.live_cells

    def define(self, name: Node, size: int, is_array: bool, is_constant: bool) -> Binding:
        if name.name in self._scopes[-1]:
            raise Malformed(f"`{name.name}` is already defined in this scope", name.start, name.end)
        is_global = len(self._scopes) == 1
        variable = Variable(name.name, self.cells_in_use(), size, is_array, name.start, name.end)
        if is_global:
            self.globals.append(variable)
            self.global_cells += size
        else:
            self.live_cells += size
            self.frame_size = max(self.frame_size, self.live_cells)
        binding = self._scopes[-1][name.name] = Binding(variable, GLOBAL if is_global else LOCAL, is_constant)
        return binding

    def find(self, name: Node, is_array: bool) -> Binding:
        for scope in reversed(self._scopes):
            binding = scope.get(name.name)
            if binding is None:
                continue
            if binding.variable.is_array != is_array:
                problem = "is not an array" if is_array else "is an array, and needs an index"
                raise Malformed(f"`{name.name}` {problem}", name.start, name.end)
            return binding
        raise Malformed(f"there is no variable `{name.name}` here", name.start, name.end)

    def constant_value(self, node: Node | None, depth: int = 0) -> float | None:
        """The value of arithmetic on numbers and constants, if it is finite."""
        if node is None or depth > MAX_NESTING:
            return None
        if node.operator == nodes.NAME:
            return self.find(node, is_array=False).value
        value = node.number
        if node.operator != nodes.NUMBER:
            if not nodes.ADD <= node.operator <= nodes.NEGATE:
                return None
            left = 0.0 if node.left is None else self.constant_value(node.left, depth + 1)
            right = self.constant_value(node.right, depth + 1)
            if left is None or right is None:
                return None
            value = _folded(node.operator, left, right)
        return value if math.isfinite(value) else None


def _folded(operator: int, left: float, right: float) -> float:
    if operator in _SYMBOLS:
        return float(arithmetic.binary(_SYMBOLS[operator], left, right, F64) or 0.0)
    try:
        if operator == nodes.POWER:
            return math.pow(left, right)
        if operator == nodes.SQRT:
            return math.sqrt(right)
    except (OverflowError, ValueError):
        return math.nan
    return -right if operator == nodes.NEGATE else math.nan
