"""Where a chunk uses macros, and how a span of expanded tokens is to be read in its text.

A token from an argument keeps the span at which it is written, and one from a macro's body has that of the whole use.
So whatever lies inside one argument has its own text, and anything else that reaches into a use stands for all of it.
"""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from cix.source.problems import Note, NoteAtMacro
from cix.syntax import tree
from cix.syntax.walking import children


class Use:
    """A macro's name with its arguments, as they are written. `tick` is that of an `ExpandedToken`."""

    def __init__(self, macro: str, tick: int, start: int, end: int, arguments: list[tuple[int, int]]) -> None:
        self.macro: Final = macro
        self.tick: Final = tick
        self.start: Final = start
        self.end: Final = end
        # The spans of those that are not empty.
        self.arguments: Final = arguments
        # The uses inside them, in order.
        self.inner: Final[list[Use]] = []
        # Whether it is known to give exactly one token, so that an edit cannot miss a part of it.
        self.is_one_token = False

    def argument_around(self, start: int, end: int) -> tuple[int, int] | None:
        for argument in self.arguments:
            if argument[0] <= start <= end <= argument[1]:
                return argument
        return None


class Uses:
    def __init__(self, uses: list[Use], dropped_words: frozenset[str]) -> None:
        self.outermost: Final[list[Use]] = []
        # The words in the arguments that give no code. Another version of the macro may put them to use.
        self.dropped_words: Final = dropped_words
        self.has_arguments: Final = any(len(use.arguments) > 0 for use in uses)
        self._spans: Final = {(use.start, use.end) for use in uses}
        around: list[Use] = []
        for use in sorted(uses, key=_outer_first):
            while around and around[-1].end < use.end:
                around.pop()
            if around and around[-1].start == use.start:
                around[-1].arguments.extend(use.arguments)  # In `F(a)(b)`, one use gives the name for the next.
            else:
                (around[-1].inner if around else self.outermost).append(use)
                around.append(use)

    def is_like(self, other: Uses) -> bool:
        return self._spans == other._spans and self.dropped_words == other.dropped_words

    def is_use(self, start: int, end: int) -> bool:
        return (start, end) in self._spans

    def around(self, start: int, end: int) -> list[Use]:
        """Lists the uses that hold a span, the outermost first. All but the last hold it in one argument."""
        found: list[Use] = []
        use = _use_at(self.outermost, start)
        while use is not None and end <= use.end:
            found.append(use)
            use = None if use.argument_around(start, end) is None else _use_at(use.inner, start)
        return found

    def borders_on_body(self, start: int, end: int) -> bool:
        """Says whether a span may begin or stop in the middle of a macro's tokens, where an edit cannot reach."""
        for use in self.around(start, start) + self.around(max(start, end - 1), end):
            if (use.start == start or use.end == end) and not use.is_one_token:
                return True
        return self.cuts_use(start, end)

    def cuts_use(self, start: int, end: int) -> bool:
        """Says whether a span takes a part of a use, other than a part of one argument."""
        return self.widened(start, end) != (start, end)

    def widened(self, start: int, end: int) -> tuple[int, int]:
        """Gives the text that stands for the tokens from one's start to another's end, which may lie before it."""
        low, high = min(start, end), max(start, end)
        if end < start and (around := self.around(low, high)):
            return around[-1].start, around[-1].end
        uses = self.outermost
        while True:
            first, last = _use_at(uses, low), _use_at(uses, high - 1)
            if first is None or first is not last or first.argument_around(low, high) is None:
                return low if first is None else first.start, high if last is None else last.end
            uses = first.inner

    def widen_nodes(self, root: tree.Node) -> None:
        """Corrects the spans that the parser took from first and last tokens, so that each holds those below it."""
        if not self.has_arguments:
            return
        nodes = [root]
        families: list[list[tree.Node]] = []
        for node in nodes:  # The list grows on the way.
            below = children(node) if self._meets(node) else []
            families.append(below)
            nodes += below
        for index in range(len(nodes) - 1, -1, -1):
            self._widen(nodes[index], families[index])

    def _meets(self, node: tree.Node) -> bool:
        index = bisect_right(self.outermost, max(node.start, node.end), key=_start)
        return index > 0 and self.outermost[index - 1].end > min(node.start, node.end)

    def _widen(self, node: tree.Node, below: list[tree.Node]) -> None:
        start, end = self.widened(node.start, node.end)
        reached = start
        for child in below:
            start, end = min(start, child.start), max(end, child.end)
            if child.start < reached:
                # An argument is repeated or out of order, as in the `x * x` of a macro's body.
                low, high = self.widened(reached, child.start)
                start, end = min(start, low), max(end, high)
            reached = child.end
        node.start, node.end = start, end


def definition_note(macro: str, tick: int) -> Note:
    return NoteAtMacro(f"`{macro}` is a macro, defined here", macro, tick)


def _use_at(uses: list[Use], offset: int) -> Use | None:
    index = bisect_right(uses, offset, key=_start)
    return uses[index - 1] if index > 0 and offset < uses[index - 1].end else None


def _start(use: Use) -> int:
    return use.start


def _outer_first(use: Use) -> tuple[int, int]:
    return use.start, -use.end


NO_USES: Final = Uses([], frozenset())
