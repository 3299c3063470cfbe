"""Inlay hints: parameters' names, implicit conversions, and the layout of structs."""

from __future__ import annotations

from typing import Final

from cix.ide.core.snapshot import Snapshot
from cix.ide.core.spelling import parameter_names, spell_type, written_name
from cix.semantics import typed
from cix.semantics.intrinsics import INTRINSICS
from cix.semantics.types import ERROR, Layout, Type
from cix.source.locations import Location
from cix.source.problems import counted
from cix.syntax import tree
from cix.syntax.lexing.comments import token_index
from cix.workspace.parts import Part
from cix.workspace.unit import Unit

# The kinds of hint, named as their settings are, and whether each is shown unless its setting says otherwise.
PARAMETER_NAMES: Final = "parameterNames"
CONVERSIONS: Final = "conversions"
LAYOUT: Final = "layout"
DEFAULTS: Final = {PARAMETER_NAMES: True, CONVERSIONS: False, LAYOUT: True}


class Hint:
    def __init__(self, location: Location, kind: str, label: str) -> None:
        self.location: Final = location
        self.kind: Final = kind
        self.label: Final = label


def inlay_hints(snapshot: Snapshot, within: Location, kinds: list[str]) -> list[Hint]:
    """Lists the hints of these kinds that stand in the range, in order.

    Only the nodes that meet the range are visited.
    """
    document = snapshot.document
    parts = snapshot.parts(within)
    hints: list[Hint] = []
    for part in parts:
        start = document.offset_in(part.chunk, within.line, within.column) if part is parts[0] else 0
        end = len(part.chunk.text)
        if part is parts[-1]:
            end = document.offset_in(part.chunk, within.end_line, within.end_column)
        found = _Collector(snapshot.unit, part, kinds).collect(start, end)
        hints += [Hint(part.location(at, at), kind, label) for at, kind, label in found if start <= at <= end]
    return hints


class _Collector:
    def __init__(self, unit: Unit, part: Part, kinds: list[str]) -> None:
        self.unit: Final = unit
        self.part: Final = part
        self.kinds: Final = kinds
        self.found: Final[list[tuple[int, str, str]]] = []

    def collect(self, start: int, end: int) -> list[tuple[int, str, str]]:
        has_names, has_conversions = PARAMETER_NAMES in self.kinds, CONVERSIONS in self.kinds
        pending: list[typed.Node] = []
        for item in self.part.items:
            interface = self.unit.declarations.interface(item)
            if isinstance(item.syntax, tree.Struct) and isinstance(interface, Layout) and LAYOUT in self.kinds:
                self.layout(item.syntax, interface)
            elif has_names or has_conversions:
                pending += self.unit.checked(item).roots
        while pending:
            node = pending.pop()
            if node.end < start or end < node.start:
                continue
            pending += node.children()
            if self.is_from_macro(node):
                continue
            if has_names and (isinstance(node, typed.Call) or isinstance(node, typed.Intrinsic)):
                self.arguments(node.arguments, self.parameters(node) if len(node.arguments) > 1 else [])
            if has_conversions:
                self.conversions(node)
        # A macro may copy its argument, and each copy gives the same hints.
        repeats = {hint for hint in self.found if self.part.expansion.uses.around(hint[0], hint[0])}
        return sorted([hint for hint in self.found if hint not in repeats] + sorted(repeats), key=lambda hint: hint[0])

    def is_from_macro(self, node: typed.Node) -> bool:
        """Says whether a node has no text of its own. The conversion of a macro's whole value can still be shown."""
        uses = self.part.expansion.uses
        if not isinstance(node, typed.Conversion):
            return uses.is_use(node.start, node.end)
        around = uses.around(node.start, node.end)
        return len(around) > 0 and (uses.is_use(node.start, node.end) and not around[-1].is_one_token)

    def layout(self, struct: tree.Struct, layout: Layout) -> None:
        if not layout.sound:
            return
        self.found.append((self.after_opening(struct.body), LAYOUT, counted(layout.size, self.unit.platform.size_unit)))
        for node in struct.members:
            end = node.end + 1 if self.part.chunk.text.startswith((";", ","), node.end) else node.end
            self.found.append((end, LAYOUT, f"offset {layout.members[node.name.text].offset}"))

    def after_opening(self, body: tree.MemberList) -> int:
        """Gives the end of the `{`, or of the whole body if a macro has written that."""
        tokens = self.part.chunk.tokens
        for index in range(token_index(tokens, body.start), token_index(tokens, body.end)):
            if tokens[index].text == "{":
                return tokens[index].end
        return body.end

    def parameters(self, call: typed.Call | typed.Intrinsic) -> list[str]:
        if isinstance(call, typed.Intrinsic):
            intrinsic = INTRINSICS[call.name]
            return [] if intrinsic.more else list(intrinsic.parameters)
        if not isinstance(call.callee, typed.FunctionName):
            return []
        function = call.callee.function
        return parameter_names(
            self.unit, function, self.unit.declarations.value(function.name, self.part.document.path)
        )

    def arguments(self, arguments: list[typed.Expression], names: list[str]) -> None:
        tokens = self.part.chunk.tokens
        previous_end = 0
        for argument, name in zip(arguments, names, strict=False):
            is_written = previous_end <= argument.start < argument.end
            previous_end = argument.end
            if not name or not is_written or _says_it_already(argument, name):
                continue
            # Parentheses leave no node.
            index = token_index(tokens, argument.start)
            while index > 1 and tokens[index - 1].text == "(" and tokens[index - 2].text in ("(", ","):
                index -= 1
            self.found.append((tokens[index].start, PARAMETER_NAMES, f"{name}:"))

    def conversions(self, node: typed.Node) -> None:
        if isinstance(node, typed.Conversion) and not node.is_cast:
            self.conversion(node.operand, node.type)
        elif isinstance(node, typed.Binary):
            if node.steps[0].left_type != node.first.type:
                self.conversion(node.first, node.steps[0].left_type)
            tokens = self.part.chunk.tokens
            for index in range(len(node.steps) - 1, 0, -1):
                step = node.steps[index]
                if step.left_type != node.steps[index - 1].type and step.at > node.start:
                    self.enclose(node.start, tokens[token_index(tokens, step.at) - 1].end, step.left_type)

    def conversion(self, value: typed.Expression, type: Type) -> None:
        if value.constant is not None or value.type is ERROR:
            return
        if typed.binds_loosely(value):
            self.enclose(value.start, value.end, type)
        else:
            self.found.append((value.start, CONVERSIONS, f"({spell_type(type)})"))

    def enclose(self, start: int, end: int, type: Type) -> None:
        self.found.append((start, CONVERSIONS, f"({spell_type(type)})("))
        self.found.append((end, CONVERSIONS, ")"))


def _says_it_already(argument: typed.Expression, parameter: str) -> bool:
    return f"_{written_name(argument).lower()}".endswith(f"_{parameter.lower()}")
