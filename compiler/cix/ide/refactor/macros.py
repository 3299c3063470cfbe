"""Expand macro: a use becomes the tokens that it stands for."""

from __future__ import annotations

from cix.ide.core.macro_uses import expansion_of
from cix.ide.refactor.drafts import Refused
from cix.ide.refactor.selections import Plan, Selection
from cix.source.problems import quoted
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.lexer import lex
from cix.syntax.preprocessing.preprocessor import expand_on_trial
from cix.workspace.files import LIBRARY, is_inside
from cix.workspace.repairs import with_spacing
from cix.workspace.unit import Unit


def expand_macro(selection: Selection) -> Plan | None:
    name, part, unit = selection.cursor.name(), selection.part, selection.snapshot.unit
    around = [] if name is None or not part.items else part.expansion.uses.around(name.start, name.end)
    if name is None or not around or around[-1].start != name.start or selection.end > around[-1].end:
        return None
    use, macros = around[0], unit.sources.macros
    if len(around) > 1:
        raise Refused(f"this is an argument of the macro {quoted(use.macro)}")
    time = part.stretch.time + use.tick
    for word in sorted({use.macro, *part.expansion.inner_names, *[each.macro for each in use.inner]}):
        macro = macros.lookup(word, time)
        if macro is not None and (macro.chunk is None or _is_library_choice(unit, macro.chunk)):
            raise Refused(f"{quoted(word)} is set by the target or the settings")
    words = [token.text for token in expansion_of(unit, part, use)]
    text = " ".join(words)
    if [token.text for token in expand_on_trial(lex(text), macros, time)] != words:
        raise Refused(f"{quoted(use.macro)} names itself, and would be expanded once more")
    plan = Plan(selection)
    start, end = (use.start, use.end) if text else with_spacing(part, use.start, use.end)
    plan.draft.replace(start, end, text)
    return plan


def _is_library_choice(unit: Unit, chunk: Chunk) -> bool:
    """Says whether the library defines a macro under a condition. No search for configurations looks at those."""
    part = unit.sources.parts[chunk]
    return part.stretch.conditional is not None and is_inside(part.document.path, LIBRARY)
