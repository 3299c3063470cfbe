"""What the grammar says about layout: where lines must start, where they may, and which tokens touch.

Tokens are named by their offsets. What is not marked here, the formatter decides from the tokens alone.
"""

from __future__ import annotations

from typing import Final, assert_never

from cix.syntax import tree
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import MID_LINE, Token
from cix.syntax.parsing.expression_parser import PRECEDENCE
from cix.syntax.parsing.item_parser import ParsedChunk
from cix.syntax.walking import children

# Whether a token starts a line: always; only if a comment leaves no choice; or as the author had it.
BREAK: Final = 0
JOIN: Final = 1
KEEP: Final = 2
# The anchor of a top-level item.
MARGIN: Final = -1

# The costs of wrapping a line before a token. An operator's precedence is added to its own.
_BEFORE_STATEMENT: Final = 0
_BEFORE_BRANCH: Final = 3
_BEFORE_OPERATOR: Final = 3


class Placement:
    """A token that starts a line stands `depth` levels deeper than the line of the token `anchor`."""

    def __init__(self, kind: int, anchor: int, depth: int) -> None:
        self.kind: Final = kind
        self.anchor: Final = anchor
        self.depth: Final = depth


class Layout:
    def __init__(self) -> None:
        self.placements: Final[dict[int, Placement]] = {}
        # The tokens with no space before them, and with none after.
        self.tight_before: Final[set[int]] = set()
        self.tight_after: Final[set[int]] = set()
        self.wrap_costs: Final[dict[int, int]] = {}
        # The tokens with a blank line before them, and with one after.
        self.apart_before: Final[set[int]] = set()
        self.apart_after: Final[set[int]] = set()

    def add(self, selections: list[list[Token]]) -> bool:
        """Marks selections of a chunk's tokens, if all are free of syntax errors. Where they differ, the first wins."""
        parses = [_parse(tokens) for tokens in selections]
        if not parses or None in parses:
            return False
        for tokens, items in reversed(list(zip(selections, parses, strict=True))):
            marker = _Marker(self, tokens)
            marker.items(items or [])
            marker.finish()
        return True


def _parse(tokens: list[Token]) -> list[tuple[tree.Item, tree.Block | None]] | None:
    """Gives each item with its body, or None if there is a syntax error."""
    parsed = ParsedChunk(tokens)
    items: list[tuple[tree.Item, tree.Block | None]] = []
    for item in parsed.items:
        if isinstance(item, tree.Function) and item.body >= 0:
            body, mistakes = parsed.body(item)
            if not mistakes.is_empty():
                return None
            items.append((item, body))
        else:
            items.append((item, None))
    return items if parsed.mistakes.is_empty() else None


class _Marker:
    """Works out the layout from the syntax tree.

    Each method marks one node, and leaves those inside it in `pending`.
    """

    def __init__(self, layout: Layout, tokens: list[Token]) -> None:
        self.layout: Final = layout
        self.tokens: Final = tokens
        self.pending: Final[list[tree.Node | None]] = []

    def finish(self) -> None:
        while self.pending:
            node = self.pending.pop()
            if isinstance(node, tree.Expression):
                self.expression(node)
            elif isinstance(node, tree.Statement):
                self.statement(node)
            elif isinstance(node, tree.TypeName):
                self.type_name(node)
            elif isinstance(node, tree.MemberList):
                self.members(node)
            elif isinstance(node, (tree.Parameter, tree.Variable, tree.Typedef)):
                self.pending.extend([node.type, *children(node)])

    def items(self, items: list[tuple[tree.Item, tree.Block | None]]) -> None:
        """Marks the top-level declarations. One that defines a type is several items, which start together."""
        ends = {item.start: item.end for item, _ in items}
        outer_start = items[-1][0].start if items else 0
        for item, body in reversed(items):
            # The items inside a definition come before it, and are reached through it.
            if item.start <= outer_start:
                outer_start = item.start
                self.item(item, body, ends[item.start])

    def item(self, item: tree.Item, body: tree.Block | None, end: int) -> None:
        self.place(item.start, BREAK, MARGIN, 0)
        if isinstance(item, (tree.Struct, tree.Enum)):
            self.definition(item)
            if isinstance(item, tree.Struct) or self.starts_line(item.constants[0]):
                self.set_apart(item.start, end)
        elif isinstance(item, tree.Function):
            self.place(item.name.start, JOIN, item.start, 0)
            self.pending.extend([item.result, *item.parameters])
            if body is not None:
                self.place(body.start, JOIN, item.start, 0)
                self.enclose([*body.statements], item.end, item.start, BREAK)
                self.set_apart(item.start, end)
        else:
            self.pending.append(item)

    def set_apart(self, start: int, end: int) -> None:
        self.layout.apart_before.add(start)
        self.layout.apart_after.add(self.tokens[token_index(self.tokens, end) - 1].start)

    def definition(self, item: tree.Item) -> None:
        """Lays out the braces of a type. An enum's stay on one line unless its constants start on a new one."""
        if isinstance(item, tree.Struct):
            self.members(item.body)
        elif isinstance(item, tree.Enum):
            is_opened = self.starts_line(item.constants[0])
            self.place(item.braces.start, JOIN, item.start, 0)
            self.place(item.braces.end - 1, BREAK if is_opened else JOIN, item.start, 0)
            self.pending.extend([constant.value for constant in item.constants])
            for constant in item.constants if is_opened else []:
                self.place(constant.start, KEEP, item.start, 1)

    def members(self, node: tree.MemberList) -> None:
        self.place(node.start, JOIN, node.declared_at, 0)
        self.place(node.end - 1, BREAK, node.declared_at, 0)
        for part in node.parts:
            start = part.declared_at if isinstance(part, tree.MemberList) else part.start
            self.place(start, BREAK, node.declared_at, 1)
            self.pending.append(part)

    def enclose(self, contents: list[tree.Node], end: int, anchor: int, kind: int) -> None:
        """Lays out statements or members, and the `}` after them that ends at `end`."""
        self.place(end - 1, kind if contents else JOIN, anchor, 0)
        self.sequence(contents, anchor, 1, kind)

    def sequence(self, nodes: list[tree.Node], anchor: int, depth: int, kind: int) -> None:
        for node in nodes:
            if isinstance(node, tree.Empty):
                self.place(node.start, KEEP, anchor, depth)
            else:
                self.place(node.start, kind, anchor, depth - 1 if isinstance(node, tree.Label) else depth)
            self.pending.append(node)

    def statement(self, node: tree.Statement) -> None:
        node = node.variant()
        if isinstance(node, tree.Evaluation):
            self.pending.append(node.expression)
        elif isinstance(node, tree.Declaration):
            self.pending.extend(node.variables)
        elif isinstance(node, tree.Return):
            self.pending.append(node.value)
        elif isinstance(node, tree.Block):
            self.enclose([*node.statements], node.end, node.start, BREAK)
        elif isinstance(node, tree.If):
            self.if_statement(node)
        elif isinstance(node, tree.Loop):
            self.pending.extend([node.initializer, node.condition, node.iterator])
            self.body(node.body, node.start)
            if node.keyword == "do":
                self.after_body(node.body, node.start)
        elif isinstance(node, tree.Switch):
            self.switch_statement(node)
        elif isinstance(node, tree.Label):
            self.layout.tight_before.add(node.end - 1)
        elif not isinstance(node, (tree.Empty, tree.Jump)):
            assert_never(node)

    def if_statement(self, node: tree.If) -> None:
        self.pending.extend(node.conditions)
        bodies = node.bodies if node.otherwise is None else [*node.bodies, node.otherwise]
        for index, body in enumerate(bodies):
            self.body(body, node.start)
            if index + 1 < len(bodies):
                keyword = self.after_body(body, node.start)
                if index + 1 < len(node.bodies):
                    self.place(self.after(keyword.end).start, JOIN, node.start, 0)

    def body(self, body: tree.Statement, owner: int) -> None:
        if not isinstance(body, tree.Block):
            self.sequence([body], owner, 1, KEEP if _is_simple(body) else BREAK)
            if not isinstance(body, tree.Empty):
                self.layout.wrap_costs[body.start] = _BEFORE_STATEMENT
        elif self.after(body.start).text == "{":
            self.place(body.start, JOIN, owner, 0)
            self.enclose([*body.statements], body.end, owner, BREAK)
        else:  # Labels, and the statement that they stand before.
            self.sequence([*body.statements], owner, 1, BREAK)

    def after_body(self, body: tree.Statement, owner: int) -> Token:
        """Places and gives the keyword after a body: the `else`, or the `while` of a `do`."""
        keyword = self.after(body.end)
        self.place(keyword.start, JOIN if self.after(body.start).text == "{" else BREAK, owner, 0)
        return keyword

    def switch_statement(self, node: tree.Switch) -> None:
        self.pending.append(node.subject)
        self.place(self.after(self.after(node.subject.end).end).start, JOIN, node.start, 0)
        self.place(node.end - 1, BREAK if node.cases else JOIN, node.start, 0)
        for case in node.cases:
            for label in case.labels:
                self.place(label.start, BREAK, node.start, 1)
                self.layout.tight_before.add(label.end - 1)
                self.pending.append(label.value)
            if len(case.body) == 1 and isinstance(case.body[0], tree.Block):
                self.body(case.body[0], case.labels[-1].start)
            else:
                self.sequence([*case.body], node.start, 2, BREAK)

    def expression(self, node: tree.Expression) -> None:
        layout, pending = self.layout, self.pending
        if node.possible_casts is not None:
            self.possible_casts(node.possible_casts)
        node = node.variant()
        if isinstance(node, tree.Binary):
            pending.extend(node.operands)
            for operator in node.operators:
                layout.wrap_costs[operator.start] = _BEFORE_OPERATOR + PRECEDENCE[operator.text]
        elif isinstance(node, tree.Assignment):
            pending.extend([node.target, node.value])
        elif isinstance(node, tree.Conditional):
            pending.extend([node.condition, node.if_true, node.if_false])
            layout.wrap_costs[self.after(node.condition.end).start] = _BEFORE_BRANCH
            layout.wrap_costs[self.after(node.if_true.end).start] = _BEFORE_BRANCH - 1
        elif isinstance(node, tree.Call):
            pending.extend([node.callee, *node.arguments])
            layout.tight_before.add(self.after(node.callee.end).start)
        elif isinstance(node, tree.Index):
            pending.extend([node.pointer, node.index])
        elif isinstance(node, tree.Parenthesized):
            pending.append(node.inner)
        elif isinstance(node, tree.Member) or isinstance(node, tree.SizeOf):
            pending.append(node.operand)
        elif isinstance(node, tree.Prefix):
            pending.append(node.operand)
            layout.tight_after.add(node.start)
        elif isinstance(node, tree.Postfix):
            pending.append(node.operand)
            layout.tight_before.add(node.operator.start)
        elif isinstance(node, tree.Cast):
            pending.extend([node.type, node.operand])
            layout.tight_before.add(node.operand.start)
        elif isinstance(node, tree.BraceList):
            self.brace_list(node)
        elif isinstance(node, tree.StructLiteral):
            pending.extend([node.type, node.values])
            layout.tight_before.add(node.values.start)
        elif isinstance(node, tree.FunctionLiteral):
            self.function_literal(node)
        elif not isinstance(node, (tree.Name, tree.Literal, tree.Missing)):
            assert_never(node)

    def possible_casts(self, possible: tree.PossibleCasts) -> None:
        """Keeps `(T)-x` and `(T)*p` as they are, since the tokens do not tell them from `(a) - b`."""
        for index in possible.names:
            tokens = self.tokens[index + 1 : min(index + 4, possible.limit)]
            if len(tokens) == 3 and tokens[0].end == tokens[1].start and tokens[1].end == tokens[2].start:
                self.layout.tight_before.update([tokens[1].start, tokens[2].start])

    def brace_list(self, node: tree.BraceList) -> None:
        """Lays out a brace list. The `}` has a line of its own if the values start on a new one."""
        self.pending.extend(children(node))
        self.layout.tight_after.add(node.start)
        self.layout.tight_before.add(node.end - 1)
        is_opened = len(node.values) > 0 and self.after(node.start + 1).indent != MID_LINE
        self.place(node.end - 1, BREAK if is_opened else JOIN, node.start, 0)

    def function_literal(self, node: tree.FunctionLiteral) -> None:
        """Lays out a function literal. One with a single simple statement may stay on its line."""
        self.pending.extend(node.parameters)
        if self.after(node.start + 1).text == "|":
            self.layout.tight_after.add(node.start)
        statements = node.body.statements
        is_short = len(statements) == 1 and _is_simple(statements[0]) and not self.starts_line(statements[0])
        self.enclose([*statements], node.end, node.start, JOIN if is_short else BREAK)

    def type_name(self, node: tree.TypeName) -> None:
        if isinstance(node, tree.PointerTypeName):
            self.layout.tight_before.add(node.end - 1)
            self.pending.append(node.pointee)
        elif isinstance(node, tree.ConstTypeName):
            self.pending.append(node.inner)
        elif isinstance(node, tree.ArrayTypeName):
            self.pending.extend([node.element, *[dimension.length for dimension in node.dimensions]])
        elif isinstance(node, tree.TaggedTypeName) and node.definition is not None:
            self.definition(node.definition)
        elif node.arguments is not None:
            self.pending.extend(node.arguments)
            opening = self.after(node.start + 1)
            self.layout.tight_before.update([opening.start, self.after(node.arguments[-1].end).start])
            self.layout.tight_after.add(opening.start)

    def place(self, token: int, kind: int, anchor: int, depth: int) -> None:
        self.layout.placements[token] = Placement(kind, anchor, depth)

    def after(self, offset: int) -> Token:
        """The first token that starts at the offset or later."""
        return self.tokens[token_index(self.tokens, offset)]

    def starts_line(self, node: tree.Node) -> bool:
        return self.after(node.start).indent != MID_LINE


def _is_simple(statement: tree.Statement) -> bool:
    return not isinstance(statement, (tree.Block, tree.If, tree.Loop, tree.Switch, tree.Label))
