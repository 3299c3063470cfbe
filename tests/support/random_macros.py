"""Seeded random macro sets and conditions, and what `gcc -E` and Cix make of them."""

import random
import re
import subprocess

from cix.syntax.lexing.lexer import lex
from tests.support.projects import Project

_MACROS = ["A", "B", "AB", "F", "G", "H", "FG", "K"]
_ATOMS = ["x", "y", "n", "1", "23", "+", "*", "<", "=", ";", '"s\\n"', "'\"'"]
_NUMBERS = ["0", "1", "2", "3", "7", "63", "64", "100", "0u", "1u", "5U", "2l", "9ul", "0xff", "'a'", "'\\n'"]
_NUMBERS += ["2147483648", "9223372036854775807", "0x8000000000000000", "0xFFFFFFFFFFFFFFFF"]
_OPERATORS = ["+", "-", "*", "/", "%", "<<", ">>", "<", "<=", ">", ">=", "==", "!=", "&", "|", "^", "&&", "||"]


def random_macros(seed):
    """Macros that call, quote, paste and name one another, and some uses of them."""
    return _Macros(random.Random(seed)).text()


class _Macros:
    def __init__(self, chooser):
        self.chooser = chooser
        # The number of arguments that each takes, if any.
        self.counts = {name: chooser.choice([None, None, 0, 1, 1, 1, 2, 2, 3]) for name in _MACROS}

    def text(self):
        lines = [self.definition(name) for name in _MACROS]
        for _ in range(3):
            lines.append(f"use {self.run([], 3, self.chooser.randint(1, 3))} ;")
            if self.chooser.random() < 0.2:
                name = self.chooser.choice(_MACROS)
                lines += [f"#undef {name}", self.definition(name)]
        return "\n".join(["void f() {", *lines, "}", ""])

    def definition(self, name):
        count, chooser = self.counts[name], self.chooser
        parameters = ["a", "b", "c"][: count or 0]
        if parameters and chooser.random() < 0.2:
            parameters[-1] = "__VA_ARGS__"
        head = "" if count is None else f"({', '.join(parameters).replace('__VA_ARGS__', '...')})"
        separator = chooser.choice([" ", " ", " \\\n    ", " /* why */ "])
        return f"#define {name}{head}{separator}{self.run(parameters, 2, chooser.randint(0, 4), is_body=True)}"

    def run(self, parameters, depth, length, is_body=False):
        text = ""
        for _ in range(length):
            piece = self.piece(parameters, depth, is_body)
            may_touch = text[-1:] in ("(", ")", ";") or piece[0] in "(;"
            text += piece if may_touch and self.chooser.random() < 0.5 else f" {piece}"
        return text.strip()

    def piece(self, parameters, depth, is_body):
        chooser, kind = self.chooser, self.chooser.random()
        if parameters and kind < 0.3:
            return chooser.choice(parameters)
        if parameters and kind < 0.4:
            return "#" + chooser.choice(parameters)
        if is_body and 0.4 <= kind < 0.48:
            sides = chooser.choices([*parameters, *parameters, "A", "B", "F", "G", "x"], k=chooser.choice([2, 2, 3]))
            return chooser.choice(["##", " ## "]).join(sides)
        if depth > 0 and 0.48 <= kind < 0.8:
            name = chooser.choice(_MACROS + parameters)
            count = self.counts.get(name, 1)
            if count is None or chooser.random() < 0.15:
                return name
            arguments = [self.run(parameters, depth - 1, chooser.choice([0, 1, 1, 2]), is_body) for _ in range(count)]
            return f"{name}({chooser.choice([',', ', ']).join(arguments)})"
        if depth > 0 and 0.8 <= kind < 0.86:
            return f"({self.run(parameters, depth - 1, 1, is_body)})"
        return chooser.choice(_ATOMS + _MACROS[:3])


def random_conditions(seed):
    """Nested chains of `#if` and `#elif`, with a word in each branch."""
    chooser = random.Random(seed)

    def expression(depth):
        kind = chooser.random()
        if depth == 0 or kind < 0.15:
            return chooser.choice([*_NUMBERS, "N", "SUM", "ABSENT", "defined N", "defined(ABSENT)", "defined ( MAX )"])
        if kind < 0.3:
            return f"{chooser.choice('+-~!')} {expression(depth - 1)}"
        if kind < 0.4:
            return f"{expression(depth - 1)} ? {expression(depth - 1)} : {expression(depth - 1)}"
        if kind < 0.45:
            return f"MAX({chooser.choice(_NUMBERS)}, N)"
        text = f"{expression(depth - 1)} {chooser.choice(_OPERATORS)} {expression(depth - 1)}"
        return f"({text})" if chooser.random() < 0.6 else text

    def chain(depth):
        lines = []
        for index in range(chooser.randint(1, 3)):
            # One bit of the value, so that a wrong value shows as often as not.
            condition = f"({expression(3)}) >> {chooser.choice([0, 0, 1, 5, 63])} & 1"
            lines += [f"{'#elif' if index else '#if'} {condition}", f"word{chooser.randrange(1000)};"]
            lines += chain(depth - 1) if depth > 0 and chooser.random() < 0.3 else []
        return [*lines, *chooser.choice([[], ["#else", "otherwise;"]]), "#endif"]

    macros = [f"#define N {chooser.choice(_NUMBERS)}", "#define SUM N + 2", "#define MAX(a, b) ((a) > (b) ? (a) : (b))"]
    return "\n".join([*macros, "void f() {", *chain(2), *chain(2), "}", ""])


def by_cix(text):
    """The tokens after the preprocessor, or None if it refuses the text."""
    parts = Project(text).unit.sources.in_order()
    if any(part.expansion.problems for part in parts):
        return None
    return [token.text for part in parts for token in part.tokens]


def by_gcc(texts, folder):
    """What `by_cix` gives for each text, from one run of gcc."""
    names = [*_MACROS, "N", "SUM", "MAX"]
    for index, text in enumerate(texts):
        (folder / f"{index}.h").write_text(text + "".join(f"#undef {name}\n" for name in names))
    source = "".join(f'#include "{index}.h"\nEND_OF_TEXT\n' for index in range(len(texts)))
    command = ["gcc", "-E", "-P", "-w", "-undef", "-ftrack-macro-expansion=0", "-fno-diagnostics-show-caret", "-"]
    result = subprocess.run(command, input=source, cwd=folder, capture_output=True, text=True, check=False)
    refused = {int(number) for number in re.findall(r"^(\d+)\.h:\d+(?::\d+)?: error", result.stderr, re.MULTILINE)}
    outputs = result.stdout.split("END_OF_TEXT")[:-1]
    assert len(outputs) == len(texts), result.stderr
    return [None if index in refused else [token.text for token in lex(each)] for index, each in enumerate(outputs)]
