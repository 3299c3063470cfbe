"""How the locals that some code shares with the rest of its function get into a new function, and out again."""

from __future__ import annotations

from typing import Final

from cix.ide.refactor.drafts import Draft, Refused
from cix.ide.refactor.functions import FunctionCode, declaration_text, declared_at, type_text
from cix.ide.refactor.inline_variable import uses_of
from cix.ide.refactor.ordering import LOOPS, is_shared, may_write_shared
from cix.ide.refactor.phrases import PREFIX, Phrase
from cix.semantics import typed
from cix.semantics.effects import Effects, effects_of
from cix.semantics.occurrences import Label
from cix.semantics.symbols import Local
from cix.semantics.types import ArrayType, PointerType
from cix.source.problems import quoted
from cix.syntax import tree


class Passing:
    """The data flow across the edges of a span, by a liveness analysis that takes any later mention for a read."""

    def __init__(self, code: FunctionCode, nodes: list[typed.Node], start: int, end: int, first: typed.Node) -> None:
        """`first` is where the nodes start in the typed tree."""
        self._code: Final = code
        self._nodes: Final = nodes
        self._start: Final = start
        self._end: Final = end
        self.effects: Final[Effects] = effects_of(nodes)
        self._names: Final = code.names_in(start, end)
        self._loops: Final = [each for each in code.ancestors(first) if isinstance(each, LOOPS)]
        self._has_labels: Final = any(isinstance(each.referent, Label) for each in code.occurrences)
        self._later: Final = {
            each.referent for each in code.names_in(end, len(code.text)) if isinstance(each.referent, Local)
        }
        outer = self._outer_locals(start, end)
        # The constants are declared again, since a parameter would be none.
        self.constants: Final = self._with_their_constants([each for each in outer if each.constant is not None])
        self.inputs: Final = [each for each in outer if each.constant is None]
        # Those that the span may change for the code after it.
        self.outputs: Final = [each for each in self.inputs if self._is_output(each)]

    def outlives(self, local: Local, has_sequel: bool) -> bool:
        """Says whether a local that the span declares may be used after it, if only through a pointer."""
        effects = self.effects
        may_escape = may_write_shared(effects) or any(each not in effects.declares for each in effects.writes)
        may_escape = may_escape or any(each in self._later for each in effects.declares)
        is_pointed_at = local in effects.addressed and local.link_name is None
        return local in self._later or (has_sequel and may_escape and is_pointed_at)

    def by_value(self, local: Local) -> tuple[str, str]:
        """Gives a parameter and its argument."""
        return f"{self._code.declared_type(local)} {local.name}", local.name

    def by_pointer(self, draft: Draft, local: Local) -> tuple[str, str]:
        """Gives a parameter and its argument, and makes the span's code go through that parameter."""
        code, name, type = self._code, local.name, local.type
        if isinstance(type, ArrayType) and not self._needs_whole_array(local):
            return declaration_text(PointerType(type.element, local.is_const), name), name
        tokens = [each.token for each in self._names if each.referent is local and each.token.start != local.start]
        code.require_editable(tokens)
        for token in tokens:
            self._dereference(draft, local, token.start, token.end)
        pointee = type_text(type) if isinstance(type, ArrayType) else code.declared_type(local)
        return f"{pointee}* {name}", f"&{name}" if not isinstance(type, ArrayType) else f"({pointee}*){name}"

    def _needs_whole_array(self, local: Local) -> bool:
        """Says whether an array is measured or has a `&` before it, so that a pointer to an element will not do."""
        for use in [use for node in self._nodes for use in uses_of(local, node)]:
            parent = self._code.body.parent_of(use)
            if not isinstance(parent, typed.AddressOf) or parent.start != use.start:
                return True
        return False

    def constant_declarations(self) -> list[str]:
        draft, lines = self._code.draft(), list[str]()
        for local in sorted(self.constants, key=declared_at):
            value = self._initializer(local)
            lines.append(f"const {type_text(local.type)} {local.name} = {draft.text(value.start, value.end)};")
        return lines

    def require_distinct_names(self, passed: list[Local], declared: list[Local]) -> None:
        """Refuses if one of the names that are passed would hide another in the span, or clash with a declared one."""
        owners = {local.name: local for local in passed + self.constants}
        others = [each.referent for each in self._names if not isinstance(each.referent, (Local, Label))]
        for other in [*passed, *self.constants, *declared, *others]:
            if owners.get(other.name, other) is not other:
                raise Refused(f"{quoted(other.name)} stands for two things here")

    def _outer_locals(self, start: int, end: int) -> list[Local]:
        named = [each.referent for each in self._code.names_in(start, end) if isinstance(each.referent, Local)]
        return [each for each in dict.fromkeys(named) if not start <= each.start < end]

    def _with_their_constants(self, constants: list[Local]) -> list[Local]:
        for local in constants:  # The list grows on the way.
            value = self._initializer(local)
            for other in self._outer_locals(value.start, value.end):
                if other.constant is None:
                    raise Refused(f"the constant {quoted(local.name)} depends on {quoted(other.name)}")
                constants += [] if other in constants else [other]
        return constants

    def _initializer(self, local: Local) -> tree.Expression:
        variable = self._code.declarator(local)
        if not isinstance(variable, tree.Variable) or variable.initializer is None:
            raise Refused(f"a macro declares {quoted(local.name)}")
        self._code.require_whole([variable.initializer])
        return variable.initializer

    def _is_output(self, local: Local) -> bool:
        effects = self.effects
        if isinstance(local.type, ArrayType):
            return False
        if is_shared(local):
            return local in effects.writes or local in effects.addressed or may_write_shared(effects)
        is_carried = self._has_labels or any(local.start < _repeated_from(loop) for loop in self._loops)
        return local in effects.writes and (local in self._later or is_carried)

    def _dereference(self, draft: Draft, local: Local, start: int, end: int) -> None:
        code, name = self._code, local.name
        written = None if code.uses.around(start, end) else code.body.written_at(start, end)
        parent = None if written is None else written[0]
        is_inside = parent is not None and self._start <= parent.start and parent.end <= self._end
        if parent is not None and is_inside and not code.uses.borders_on_body(parent.start, parent.end):
            if isinstance(parent, tree.Member) and parent.operator.text == ".":
                draft.replace(parent.operator.start, parent.operator.end, "->")
                return
            if (
                isinstance(parent, tree.Prefix)
                and parent.operator.text == "&"
                and not isinstance(local.type, ArrayType)
            ):
                draft.replace(parent.start, parent.end, name)
                return
        draft.replace(start, end, Phrase(f"*{name}", PREFIX).in_place_of(code, start, end))


def _repeated_from(loop: typed.Node) -> int:
    """Gives where the part of a loop starts whose locals are new each time round."""
    return loop.body.start if isinstance(loop, LOOPS) else loop.start
