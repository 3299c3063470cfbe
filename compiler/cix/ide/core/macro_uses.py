"""Macros' uses around the cursor: what one expands to, and what the parser has met by a place in its arguments."""

from __future__ import annotations

from cix.ide.core.snapshot import Cursor
from cix.source.locations import Location
from cix.syntax.lexing.brackets import PARTNERS, Brackets
from cix.syntax.lexing.chunks import directive_end
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import DIRECTIVE, NAME, PUNCTUATION, Token, as_written
from cix.syntax.preprocessing.definitions import parameter_named
from cix.syntax.preprocessing.macros import Macro
from cix.syntax.preprocessing.preprocessor import expand_on_trial
from cix.syntax.preprocessing.uses import Use
from cix.workspace.parts import Part
from cix.workspace.unit import Unit


def macro_time(part: Part, offset: int) -> int:
    """Gives the time on the macro table's clock at a place."""
    ticks = [tick for name, tick in part.expansion.macro_names if name.end < offset]
    return part.stretch.time + (ticks[-1] if ticks else 0)


def parameter_at(cursor: Cursor) -> tuple[Macro, list[Location]] | None:
    """If the cursor is on a parameter in a `#define`, gives that macro and the parameter's mentions, in order."""
    name = cursor.name()
    found = None if name is None else parameter_named(cursor.part.chunk, name)
    return None if found is None else (found[0], [cursor.part.location(each.start, each.end) for each in found[1]])


def expansion_of(unit: Unit, part: Part, use: Use) -> list[Token]:
    tokens = written_code(part, use.start, use.end)
    return expand_on_trial(tokens, unit.sources.macros, part.stretch.time + use.tick)


def written_code(part: Part, start: int, end: int) -> list[Token]:
    """Lists the written tokens that start in a span, but for directives and the inactive branches that end there."""
    tokens, kept = part.chunk.tokens, []
    hidden = [span for span in part.expansion.inactive_spans if start <= span[1] < end]
    index, last = token_index(tokens, start), token_index(tokens, end)
    while index < last:
        token = tokens[index]
        if token.kind != DIRECTIVE and not (hidden and any(low <= token.start < high for low, high in hidden)):
            kept.append(token)
        index = directive_end(tokens, index) if token.kind == DIRECTIVE else index + 1
    return kept


def open_uses(unit: Unit, part: Part, offset: int) -> tuple[list[Token], list[tuple[int, Macro]]]:
    """Gives the code before a place, and the index there of each open `(` of a macro's use, the outermost first."""
    macros = unit.sources.macros
    if not part.expansion.macro_names and not part.expansion.inactive_spans:
        return [], []
    tokens, time = written_code(part, 0, offset), macro_time(part, offset)
    # A `;` may stand in an argument, but more likely ends a use whose `)` is missing.
    is_closed = len(part.expansion.uses.around(offset, offset)) > 0
    found: list[tuple[int, Macro]] = []
    for index in Brackets(tokens, statements=not is_closed).unclosed:
        macro = macros.lookup(tokens[index - 1].text, time) if index > 0 and tokens[index].text == "(" else None
        if macro is not None and macro.parameters is not None:
            found.append((index, macro))
    return tokens, found


def expanded_up_to(unit: Unit, part: Part, use: list[Token], offset: int) -> list[Token]:
    """Completes a use that is cut short, and expands it as far as the first copy of the place where it stops.

    If the macro drops that place, the use is left to be read as a call.
    """
    marker = Token(NAME, "\0", offset, offset)
    closers = [Token(PUNCTUATION, PARTNERS[use[index].text], offset, offset) for index in Brackets(use).unclosed]
    tokens = expand_on_trial([*use, marker, *closers[::-1]], unit.sources.macros, macro_time(part, offset))
    for index, token in enumerate(tokens):
        if as_written(token) is marker:
            return tokens[:index]
    return use
