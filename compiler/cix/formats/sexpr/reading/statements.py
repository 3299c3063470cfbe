"""Reads the body of one function."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.reading.expressions import Expressions
from cix.formats.sexpr.reading.operators import convert
from cix.formats.sexpr.reading.spelling import name_of
from cix.formats.sexpr.reading.symbols import Symbols
from cix.formats.sexpr.vocabulary import POINTER
from cix.semantics import typed
from cix.semantics.symbols import Local
from cix.semantics.types import INT, VOID, IntegerType, ScalarType, Type


class _Switch:
    """A `switch` that is being read.

    As in C, a label may stand anywhere in the body and control falls through it. So each case is a `goto`.
    """

    def __init__(self, type: Type) -> None:
        self.type: Final = type
        self.cases: Final[dict[object, typed.Case]] = {}
        self.default: typed.Statement | None = None


class Statements:
    def __init__(self, symbols: Symbols, result: Type) -> None:
        self._symbols: Final = symbols
        self._expressions: Final = Expressions(symbols)
        self._result: Final = result
        self._labels: Final[set[str]] = set()
        self._gotos: Final[list[Form]] = []
        self._switches: Final[list[_Switch]] = []
        self._loops = 0
        # The locals that the open blocks have declared, each with the one that it hides.
        self._hidden: Final[list[tuple[str, Local | None]]] = []

    def body(self, form: Form) -> typed.Block:
        body = self._statement(form)
        for label in self._gotos:
            if label.head not in self._labels:
                raise label.mistake(f"this function has no label {label.shown()}")
        return typed.Block([body], form.start, form.end)

    def _statement(self, form: Form) -> typed.Statement:
        self._symbols.descend(form)
        statement = self._compound(form, "" if form.is_atom or form.width else form.head)
        self._symbols.ascend()
        return statement

    def _compound(self, form: Form, head: str) -> typed.Statement:
        start, end, value = form.start, form.end, self._expressions.value
        if head == "B":
            return self._block(form)
        if head == "I":
            return self._if(form)
        if head == "W":
            return typed.While(value(form.take(2, 2)[0]), self._loop_body(form.operands[1]), start, end)
        if head == "D":
            return typed.DoWhile(self._loop_body(form.take(2, 2)[0]), value(form.operands[1]), start, end)
        if head == "F":
            return self._for(form)
        if head == "S":
            return self._switch(form)
        if head == "C" or head == "O":
            return self._case(form)
        return self._simple(form, head)

    def _simple(self, form: Form, head: str) -> typed.Statement:
        start, end = form.start, form.end
        if head == "E":
            return typed.Evaluation(self._expressions.effect(form.take(1, 1)[0]), start, end)
        if head == "d":
            return self._declaration(form)
        if head == "R":
            return self._return(form)
        if head == "K" or head == "N":
            form.take(0, 0)
            if not self._loops and not (head == "K" and self._switches):
                raise form.mistake(f"`({head})` stands outside any loop")
            return typed.Break(start, end) if head == "K" else typed.Continue(start, end)
        if head == "G":
            self._gotos.append(form.take(1, 1)[0])
            return typed.Goto(name_of(form.operands[0]), start, end)
        if head == "L":
            name = name_of(form.take(1, 1)[0])
            if name in self._labels:
                raise form.mistake(f"this function already has a label `{name}`")
            self._labels.add(name)
            return typed.Label(name, start, end)
        if head == ";":
            return typed.Block([], start, end)
        raise form.expected("a statement")

    def _block(self, form: Form) -> typed.Statement:
        outer_count = len(self._hidden)
        block = typed.Block([self._statement(operand) for operand in form.operands], form.start, form.end)
        while len(self._hidden) > outer_count:
            symbol, hidden = self._hidden.pop()
            del self._symbols.locals[symbol]
            if hidden is not None:
                self._symbols.locals[symbol] = hidden
        return block

    def _declaration(self, form: Form) -> typed.Statement:
        written, spelling = form.take(2, 2)
        symbols, name = self._symbols, name_of(written)
        type = symbols.types.variable(spelling)
        local = Local(name, type, False, symbols.types.size_of(type), written.start, written.end)
        self._hidden.append((f"${name}", symbols.locals.get(f"${name}")))
        symbols.locals[f"${name}"] = local
        return typed.Declaration(local, None, form.start, form.end)

    def _return(self, form: Form) -> typed.Statement:
        start, end = form.start, form.end
        if not form.take(0, 1):
            zero = (
                convert(typed.Number(0, INT, start, end), self._result)
                if isinstance(self._result, ScalarType)
                else None
            )
            return typed.Return(zero, start, end)
        if self._result is not VOID:
            return typed.Return(convert(self._expressions.value(form.operands[0]), self._result), start, end)
        effect = typed.Evaluation(self._expressions.effect(form.operands[0]), start, end)
        return typed.Block([effect, typed.Return(None, start, end)], start, end)

    def _if(self, form: Form) -> typed.Statement:
        conditions: list[typed.Expression] = []
        bodies: list[typed.Statement] = []
        rest: Form | None = form
        while rest is not None and rest.is_a("I"):
            operands = rest.take(2, 3)
            conditions.append(self._expressions.value(operands[0]))
            bodies.append(self._statement(operands[1]))
            rest = operands[2] if len(operands) == 3 else None
        return typed.If(conditions, bodies, None if rest is None else self._statement(rest), form.start, form.end)

    def _for(self, form: Form) -> typed.Statement:
        first, condition, iterator, body = form.take(4, 4)
        return typed.For(
            None if _is_absent(first) else typed.Evaluation(self._expressions.effect(first), first.start, first.end),
            None if _is_absent(condition) else self._expressions.value(condition),
            None if _is_absent(iterator) else self._expressions.effect(iterator),
            self._loop_body(body),
            form.start,
            form.end,
        )

    def _loop_body(self, form: Form) -> typed.Statement:
        self._loops += 1
        body = self._statement(form)
        self._loops -= 1
        return body

    def _switch(self, form: Form) -> typed.Statement:
        start, end = form.start, form.end
        subject = self._expressions.value(form.take(2, 2)[0])
        if not isinstance(subject.type, IntegerType) and subject.type != POINTER:
            raise form.operands[0].expected("an integer or a string")
        self._switches.append(_Switch(subject.type))
        body = self._statement(form.operands[1])
        switch = self._switches.pop()
        rest = typed.Case([], True, [switch.default or typed.Break(start, end), body], start, end)
        return typed.Switch(subject, [*switch.cases.values(), rest], start, end)

    def _case(self, form: Form) -> typed.Statement:
        if not self._switches:
            raise form.mistake(f"{form.shown()} stands outside any switch")
        switch, start, end = self._switches[-1], form.start, form.end
        goto = typed.Goto(f"case {start}", start, end)
        if form.head == "O":
            if switch.default is not None:
                raise form.mistake("this switch already has a default")
            switch.default, body = goto, form.take(0, 1)
        else:
            label, body = self._case_label(form.take(1, 2)[0], switch.type), form.operands[1:]
            key = label.content if isinstance(label, typed.String) else label.constant
            if key in switch.cases:
                raise form.operands[0].mistake("this switch already has this case")
            switch.cases[key] = typed.Case([label], False, [goto], start, end)
        return typed.Block([typed.Label(goto.label, start, end), *[self._statement(each) for each in body]], start, end)

    def _case_label(self, form: Form, type: Type) -> typed.Expression:
        if type == POINTER:
            content = self._symbols.top_level.get(form.head)
            if not isinstance(content, bytes):
                raise form.expected("a string that starts with its length")
            return typed.String(content, form.start, form.end)
        label = self._expressions.value(form)
        if not isinstance(label.constant, int):
            raise form.expected("an integer constant")
        return convert(label, type)


def _is_absent(form: Form) -> bool:
    return (form.is_a("") and not form.operands) or form.is_a(";")
