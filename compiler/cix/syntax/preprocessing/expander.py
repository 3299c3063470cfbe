"""Macro expansion by C's rules: arguments are expanded first, the result is scanned again, and a macro's name is
painted, so that it is never replaced, if it turns up inside that macro.

Bodies and arguments balance their parentheses, so a use's `(` and `)` always come from one list of tokens.
"""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.limits import LARGE_MACRO_TOKENS, MAX_MACRO_TOKENS, MAX_NESTING, MAX_PROGRAM_MACRO_TOKENS
from cix.source.problems import Problem, counted, quoted
from cix.syntax.lexing.lexer import lex
from cix.syntax.lexing.tokens import (
    CHARACTER,
    INVALID,
    KEYWORD,
    MID_LINE,
    POISON,
    PUNCTUATION,
    STRING,
    ArgumentToken,
    ExpandedToken,
    MovedToken,
    Token,
    as_written,
)
from cix.syntax.preprocessing.macros import REST, Macro, MacroTable
from cix.syntax.preprocessing.uses import NO_USES, Use, Uses, definition_note


class _Input:
    """Tokens that are being scanned: the text, an argument, or what `macro` was replaced by."""

    def __init__(self, tokens: list[Token], macro: str = "", ends_spaced: bool = False) -> None:
        self.tokens: Final = tokens
        self.macro: Final = macro
        self.index = 0
        # Whether a space stands before something at its end that gave no token. It goes to the token that follows.
        self.ends_spaced = ends_spaced

    def is_at(self, text: str) -> bool:
        return self.index < len(self.tokens) and self.tokens[self.index].text == text


class _Invocation:
    def __init__(self, macro: Macro, start: int, end: int, arguments: list[list[Token]]) -> None:
        self.macro: Final = macro
        self.start: Final = start
        self.end: Final = end
        self.arguments: Final = arguments
        # Those that have been expanded, by their position.
        self.expanded: Final[dict[int, _Input]] = {}


class Expander:
    """Expands the macros of one chunk. It keeps its own stack, and recurses only into arguments."""

    def __init__(self, macros: MacroTable, time: int, problems: list[Problem]) -> None:
        # The number of changes to macros so far in the chunk.
        self.tick = 0
        # Whether a use may lack its last arguments, as it does while it is typed.
        self.is_lenient = False
        # Each written name that stands for a macro, with the tick there.
        self.macro_names: Final[dict[Token, int]] = {}
        # The names that were looked up, and are written only in macros' bodies, or nowhere.
        self.inner_names: Final[set[str]] = set()
        self._macros: Final = macros
        self._time: Final = time
        self._problems: Final = problems
        self._uses: Final[dict[tuple[int, int], Use]] = {}
        self._dropped_words: Final[set[str]] = set()
        self._expanding: Final[set[str]] = set()
        # The `(`s that are known to lack their `)`.
        self._unclosed: Final[set[Token]] = set()
        self._depth = 0
        # For the outermost use: the steps that it has taken, its limit, and why it was given up.
        self._steps = 0
        self._limit = MAX_MACRO_TOKENS
        self._excess = ""

    def lookup(self, name: str) -> Macro | None:
        return self._macros.lookup(name, self._time + self.tick)

    def uses(self) -> Uses:
        return Uses(list(self._uses.values()), frozenset(self._dropped_words)) if self._uses else NO_USES

    def expand(self, tokens: list[Token], output: list[Token]) -> None:
        """Adds to the output what written tokens, with no directive among them, expand to."""
        text, history = _Input(tokens), self._macros.history
        while text.index < len(tokens):
            token = tokens[text.index]
            if token.kind <= KEYWORD and token.text in history:
                self._expand_next(text, output)
            else:
                output.append(token)
                text.index += 1

    def _expand_next(self, text: _Input, output: list[Token]) -> None:
        """Expands one outermost use, within the limits."""
        name, first = text.tokens[text.index], len(output)
        is_spaced = text.index > 0 and text.tokens[text.index - 1].end < name.start
        self._steps, self._excess = 0, ""
        self._limit = LARGE_MACRO_TOKENS if self._macros.is_overspent() else MAX_MACRO_TOKENS
        self._scan(text, output, True)
        cost = max(len(output) - first, self._steps // 2)
        self._macros.spent_tokens += cost if cost > LARGE_MACRO_TOKENS else 0
        if len(output) == first + 1 and (name.start, name.end) in self._uses:
            self._uses[name.start, name.end].is_one_token = True
        if self._excess:
            end = text.tokens[text.index - 1].end
            self._problems.append(Problem(Code.LIMIT_EXCEEDED, name.start, end, f"{quoted(name.text)} {self._excess}"))
            output[first:] = [Token(POISON, "", name.start, end, name.indent)]
            self._expanding.clear()
        elif len(output) > first and output[first] is not name:
            output[first] = _moved(output[first], is_spaced, name.indent)

    def _scan(self, source: _Input, output: list[Token], is_text: bool) -> bool:
        """Expands all of an argument, or the text's next use. Says whether it ends in a space."""
        stack, most = [source], len(output) + self._limit
        # Whether a space stood before a use whose first token is still to come.
        is_spaced = False
        while source.index < len(source.tokens) or len(stack) > 1:
            top = stack[-1]
            if top.index == len(top.tokens):
                is_spaced = self._leave_ended(stack) or is_spaced
            else:
                token = top.tokens[top.index]
                top.index += 1
                macro = self._macro_named(token) if token.kind <= KEYWORD else None
                has_parameters = macro is not None and macro.parameters is not None
                is_space_next = has_parameters and self._leave_ended(stack)
                if macro is None or (has_parameters and not stack[-1].is_at("(")):
                    output.append(_moved(token, True) if is_spaced and isinstance(token, MovedToken) else token)
                    is_spaced = is_space_next
                else:
                    is_spaced = is_spaced or (isinstance(token, MovedToken) and token.is_spaced)
                    stack.append(self._replacement(token, macro, stack[-1]))
                    self._expanding.add(stack[-1].macro)
                if len(output) > most or self._is_over_limit():
                    self._exceed()
                    break
            if is_text and len(stack) == 1:
                break
        return is_spaced

    def _macro_named(self, token: Token) -> Macro | None:
        """Gives the macro that is to replace a name. Paints a name that turns up inside its own macro."""
        if isinstance(token, MovedToken):
            if token.text in self._expanding:
                token.is_painted = True
            if token.is_painted:
                return None
            if isinstance(token, ExpandedToken):
                self.inner_names.add(token.text)
        return self.lookup(token.text)

    def _leave_ended(self, stack: list[_Input]) -> bool:
        """Leaves the macros whose tokens have all been read, and says whether one ends in a space."""
        is_spaced = False
        while len(stack) > 1 and stack[-1].index == len(stack[-1].tokens):
            ended = stack.pop()
            self._expanding.discard(ended.macro)
            is_spaced = is_spaced or ended.ends_spaced
        return is_spaced

    def _replacement(self, name: Token, macro: Macro, source: _Input) -> _Input:
        """Takes a use's arguments from the source, and gives the body with them in place."""
        self._steps += 1  # Empty macros can multiply without giving any token.
        written = as_written(name)
        if written is not None:
            self.macro_names[written] = self.tick
        if macro.parameters is None:
            if written is not None:
                self._note_use(macro, name.start, name.end, [])
            return self._substitute(_Invocation(macro, name.start, name.end, []))
        first = source.index
        arguments = self._arguments(name, macro, source)
        if arguments is None:
            # The parser skips the statement, with the arguments in it.
            return _Input([ExpandedToken(POISON, "", name.start, name.end, macro.name.text, 0, self.tick)])
        opening, closing = source.tokens[first], source.tokens[source.index - 1]
        start, end = min(name.start, opening.start), max(name.end, closing.end)
        if as_written(opening) is not None and name.end <= opening.start:
            self._note_use(macro, start, end, [(each[0].start, each[-1].end) for each in arguments if each])
        for position in macro.dropped:
            self._dropped_words.update([token.text for token in arguments[position] if token.kind <= KEYWORD])
        return self._substitute(_Invocation(macro, start, end, arguments))

    def _note_use(self, macro: Macro, start: int, end: int, arguments: list[tuple[int, int]]) -> None:
        self._uses[start, end] = Use(macro.name.text, self.tick, start, end, arguments)

    def _arguments(self, name: Token, macro: Macro, source: _Input) -> list[list[Token]] | None:
        """arguments = "(" {token} {"," {token}} ")". After a mistake, it leaves them in the source."""
        tokens, first = source.tokens, source.index
        last = self._closing_parenthesis(tokens, first)
        if last < 0:
            message = f"the arguments of {quoted(name.text)} are never closed with `)`"
            self._problems.append(Problem(Code.UNBALANCED_BRACKET, tokens[first].start, tokens[first].end, message))
            return None
        self._steps += last - first
        wanted, takes_rest = len(macro.positions), REST in macro.positions
        arguments: list[list[Token]] = [[]] if wanted > 0 or last > first + 1 else []
        depth = 0
        for index in range(first + 1, last):
            token = tokens[index]
            if token.text == "," and depth == 0 and not (takes_rest and len(arguments) == wanted):
                arguments.append([])
                continue
            depth += 1 if token.text == "(" else -1 if token.text == ")" else 0
            is_spaced = token.is_spaced if isinstance(token, MovedToken) else tokens[index - 1].end < token.start
            copy = _moved(token, is_spaced and len(arguments[-1]) > 0)
            copy.is_painted = copy.is_painted or token.text in self._expanding
            arguments[-1].append(copy)
        if self.is_lenient or (takes_rest and len(arguments) == wanted - 1):
            arguments += [[] for _ in range(wanted - len(arguments))]
        if len(arguments) != wanted:
            self._report_count(name, macro, tokens[first : last + 1], len(arguments))
            return None
        source.index = last + 1
        return arguments

    def _closing_parenthesis(self, tokens: list[Token], first: int) -> int:
        """Finds the partner of a `(`, or gives -1. The search ends with the block that the `(` stands in."""
        if tokens[first] in self._unclosed:
            return -1
        opened: list[Token] = []
        braces = 0
        for index in range(first, len(tokens)):
            token = tokens[index]
            if token.kind != PUNCTUATION:
                continue
            if token.text == "(":
                opened.append(token)
            elif token.text == ")":
                opened.pop()
                if not opened:
                    return index
            elif token.text == "{" or token.text == "}":
                braces += 1 if token.text == "{" else -1
                if braces < 0:
                    break
        self._unclosed.update(opened)
        return -1

    def _report_count(self, name: Token, macro: Macro, tokens: list[Token], given: int) -> None:
        wanted = len(macro.positions)
        count = (
            f"at least {counted(wanted - 1, 'argument')}" if REST in macro.positions else counted(wanted, "argument")
        )
        message = f"{quoted(name.text)} takes {count}, but is given {given}"
        if given > wanted and any(token.text in ("{", "[", "@funcptr") for token in tokens):
            message += "; only parentheses keep a `,` inside an argument"
        self._report(Code.ARGUMENT_COUNT, macro, name.start, tokens[-1].end, message)

    def _substitute(self, use: _Invocation) -> _Input:
        """Gives the macro's body with its parameters replaced, and with `#` and `##` applied."""
        macro, body = use.macro, use.macro.body
        result: list[Token] = []
        # Whether the last operand gave no token, and whether a space is still to be passed on to the next token.
        was_empty = is_spaced = False
        index = 0
        while index < len(body):
            paste = index if body[index].text == "##" else -1
            is_spaced = is_spaced or (paste < 0 < index and body[index - 1].end < body[index].start)
            index += paste >= 0
            given = self._operand(use, index, paste >= 0)
            operand = given.tokens
            index += 2 if body[index].text == "#" else 1
            if self._is_over_limit():
                break
            if paste >= 0 and body[paste - 1].text == "," and body[paste + 1].text == REST and REST in macro.positions:
                # As in gcc, `, ## __VA_ARGS__` joins nothing, but drops the comma if no argument follows.
                result[-1:] = result[-1:] + operand if operand else []
            elif paste >= 0 and operand and not was_empty:
                result[-1:] = [self._pasted(use, paste, result[-1], operand[0]), *operand[1:]]
            elif operand:
                first = operand[0]
                assert isinstance(first, MovedToken)
                first.is_spaced = is_spaced
                result += operand
            was_empty = not operand and (paste < 0 or was_empty)
            is_spaced = (is_spaced and not operand) or given.ends_spaced
        return _Input(result, macro.name.text, is_spaced)

    def _operand(self, use: _Invocation, index: int, follows_paste: bool) -> _Input:
        """Gives new tokens for the body's token at the index; or for a `#` there, with its parameter."""
        macro = use.macro
        token = macro.body[index]
        if token.text == "#" and macro.parameters is not None:
            text = _stringized(use.arguments[macro.positions[macro.body[index + 1].text]])
            self._steps += len(text)
            return _Input([self._made(use, index, STRING, text)])
        position = macro.positions.get(token.text, -1)
        if position < 0:
            return _Input([self._made(use, index, token.kind, token.text)])
        is_pasted = follows_paste or (index + 1 < len(macro.body) and macro.body[index + 1].text == "##")
        argument = _Input(use.arguments[position]) if is_pasted else self._expanded(use, position)
        self._steps += len(argument.tokens)
        return _Input([] if self._is_over_limit() else _copies(argument.tokens), "", argument.ends_spaced)

    def _expanded(self, use: _Invocation, position: int) -> _Input:
        expanded = use.expanded.get(position)
        if expanded is None:
            expanded = use.expanded[position] = _Input([])
            self._depth += 1
            if self._depth > MAX_NESTING:
                self._excess = f"has arguments that are nested deeper than the limit of {MAX_NESTING} levels"
            else:
                expanded.ends_spaced = self._scan(_Input(use.arguments[position]), expanded.tokens, False)
            self._depth -= 1
        return expanded

    def _made(self, use: _Invocation, index: int, kind: int, text: str) -> ExpandedToken:
        return ExpandedToken(kind, text, use.start, use.end, use.macro.name.text, index, self.tick)

    def _pasted(self, use: _Invocation, index: int, left: Token, right: Token) -> Token:
        text = left.text + right.text
        self._steps += len(text)
        kind = POISON
        if left.kind != POISON and right.kind != POISON:
            tokens = lex(" ;" + text)[1:]
            if len(tokens) == 1 and tokens[0].kind != INVALID and tokens[0].text == text:
                kind = tokens[0].kind
            else:
                message = f"`##` cannot join {quoted(left.text)} and {quoted(right.text)} into one token"
                self._report(Code.INVALID_PASTE, use.macro, use.start, use.end, message)
        pasted = self._made(use, index, kind, "" if kind == POISON else text)
        pasted.is_spaced = isinstance(left, MovedToken) and left.is_spaced
        return pasted

    def _is_over_limit(self) -> bool:
        return self._steps > 2 * self._limit or self._excess != ""

    def _exceed(self) -> None:
        if self._excess:
            return
        if self._limit == MAX_MACRO_TOKENS:
            self._excess = f"expands to more than the limit of {MAX_MACRO_TOKENS:,} tokens"
        else:
            total = f"{MAX_PROGRAM_MACRO_TOKENS:,} tokens"
            self._excess = f"is not expanded: the program's large macros have passed their limit of {total}"

    def _report(self, code: Code, macro: Macro, start: int, end: int, message: str) -> None:
        self._problems.append(Problem(code, start, end, message, [definition_note(macro.name.text, self.tick)]))


def _moved(token: Token, is_spaced: bool, indent: int = MID_LINE) -> MovedToken:
    """Copies a token, since each place that it is put in has its own spacing and paint."""
    copy: MovedToken
    if isinstance(token, ExpandedToken):
        copy = ExpandedToken(
            token.kind, token.text, token.start, token.end, token.macro, token.index, token.tick, indent
        )
    else:
        copy = ArgumentToken(token.written if isinstance(token, ArgumentToken) else token, indent)
    copy.is_spaced = is_spaced
    copy.is_painted = isinstance(token, MovedToken) and token.is_painted
    return copy


def _copies(tokens: list[Token]) -> list[Token]:
    return [_moved(token, isinstance(token, MovedToken) and token.is_spaced) for token in tokens]


def _stringized(tokens: list[Token]) -> str:
    pieces: list[str] = []
    for token in tokens:
        if pieces and isinstance(token, MovedToken) and token.is_spaced:
            pieces.append(" ")
        is_quoted = token.kind in (STRING, CHARACTER, INVALID)
        pieces.append(token.text.replace("\\", "\\\\").replace('"', '\\"') if is_quoted else token.text)
    return '"' + "".join(pieces) + '"'
