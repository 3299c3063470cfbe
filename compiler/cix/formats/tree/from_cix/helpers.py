"""The functions that give a tree Cix's integers and exact comparisons. A file gets only those that it calls.

They are written in prefix notation, and their comparisons have the machine's tolerance. Adding and subtracting
1.5 * 2^(52 + n) rounds to a multiple of 2^n. No call stands in an argument but the first, which upstream gets wrong.
"""

from __future__ import annotations

import re
from typing import Final

from cix.formats.tree import nodes
from cix.formats.tree.from_cix.numbers import constant
from cix.formats.tree.nodes import Node

# No name in Cix has a dot.
_PREFIX: Final = "cix."
SCREEN: Final = _PREFIX + "screen"
SCREEN_CELLS: Final = 200 * 180


def _rounded(expression: str, bits: int) -> str:
    return f"(- (+ {expression} (* 3 (^ 2 {51 + bits}))) (* 3 (^ 2 {51 + bits})))"


def _wrapping(bits: int, signed: bool) -> tuple[str, str]:
    # The offset centres the wanted range on zero, and its half rules out ties. Adding 0 turns -0 into 0.
    centred = "(+ x 0.5)" if signed else f"(- (+ x 0.5) (^ 2 {bits - 1}))"
    return "x", f"(return (- (+ x 0) {_rounded(centred, bits)}))"


# Each function's parameters and body.
_SOURCES: Final = {
    **{
        f"wrap_{'i' if signed else 'u'}{bits}": _wrapping(bits, signed)
        for bits, signed in [(6, False), (8, False), (8, True), (16, False), (16, True), (32, False), (32, True)]
    },
    # A NaN is the only way to stop the machine with an error.
    "require": ("holds", "(if (== holds 0) (out (/ 0 0))) (return 0)"),
    "compare": (
        "a b",
        """(if (> a b) (return 1)) (if (< a b) (return -1)) (if (!= a b) (return 0))
           (return (* (* (- a b) (^ 2 1000)) (^ 2 1000)))""",
    ),
    "truncate": (
        "x",
        f"""(var near {_rounded("x", 0)})
            (if (> (* (* (- near x) near) (^ 2 1000)) 0) (return (- near (- (> near 0) (< near 0)))))
            (return near)""",
    ),
    "saturate": (
        "x least greatest",
        "(if (> x greatest) (return greatest)) (if (< x least) (return least)) (return (truncate x))",
    ),
    "require_int": ("x", "(var whole (wrap_i32 (truncate x))) (require (== (compare whole x) 0)) (return whole)"),
    "multiply": (
        "a b",
        f"""(var high {_rounded("b", 16)})
            (return (+ (* a (- b high)) (- (* a high) {_rounded("(* a high)", 32)})))""",
    ),
    "divide": ("a b", "(require b) (return (truncate (/ a b)))"),
    "remainder": ("a b", "(return (- a (* (divide a b) b)))"),
    "power_of_two": ("count", "(= count (wrap_u6 count)) (if (> count 32) (= count 32)) (return (^ 2 count))"),
    "shift_left": ("a count", "(return (multiply (power_of_two count) a))"),
    "shift_right": ("a count", f"(return {_rounded('(- (/ (+ a 0.5) (power_of_two count)) 0.5)', 0)})"),
    "bit_and": (
        "a b",
        """(= a (wrap_u32 a)) (= b (wrap_u32 b)) (var common 0) (var bit (^ 2 31))
           (while (* a b)
             (= common (+ common (* bit (* (>= a bit) (>= b bit)))))
             (= a (- a (* bit (>= a bit)))) (= b (- b (* bit (>= b bit)))) (= bit (/ bit 2)))
           (return common)""",
    ),
    "bit_or": ("a b", "(return (- (+ a b) (bit_and a b)))"),
    "bit_xor": ("a b", "(return (- (+ a b) (* 2 (bit_and a b))))"),
    "root": ("x", "(if (< x 0) (return 0)) (return (truncate (sqrt x)))"),
    "floating_remainder": (
        "a b",
        """(var sign (- 1 (* 2 (< (compare a 0) 0))))
           (var left (* a sign)) (var unit (* b (- 1 (* 2 (< (compare b 0) 0)))))
           (require (* (!= (compare unit 0) 0) (== left left)))
           (var multiple unit)
           (while (<= (compare (* multiple 2) left) 0) (= multiple (* multiple 2)))
           (while (>= (compare left unit) 0)
             (if (>= (compare left multiple) 0) (= left (- left multiple)))
             (= multiple (/ multiple 2)))
           (return (* left sign))""",
    ),
    "pixel": (
        "x y colour",
        f"""(if (* (* (>= x 0) (< x 200)) (* (>= y 0) (< y 180))) (= (at {SCREEN} (+ (* y 200) x)) colour))
            (return 0)""",
    ),
}
_BINARY: Final = {**nodes.BY_SYMBOL, "^": nodes.POWER, "var": nodes.VARIABLE, "=": nodes.ASSIGN, "at": nodes.ELEMENT}
_UNARY: Final = {"sqrt": nodes.SQRT, "return": nodes.RETURN, "out": nodes.OUT}
_CONTROL: Final = {"if": nodes.IF, "while": nodes.WHILE}
_TOKEN: Final = re.compile(r"[()]|[^\s()]+")


class Helpers:
    def __init__(self) -> None:
        self.needs_screen = False
        self._called: Final[list[str]] = []

    def call(self, name: str, arguments: list[Node]) -> Node:
        if name not in self._called:
            self._called.append(name)
        return nodes.call(_PREFIX + name, arguments)

    def definitions(self) -> list[Node]:
        functions: list[Node] = []
        # The list grows as helpers turn out to call others.
        for name in self._called:
            parameters, body = _SOURCES[name]
            tokens: list[str] = _TOKEN.findall(body + ")")
            functions.append(nodes.function(_PREFIX + name, parameters.split(), self._parse_list(tokens[::-1])))
        return functions

    def _parse_list(self, tokens: list[str]) -> list[Node]:
        """Pops tokens up to a closing bracket."""
        items: list[Node] = []
        while (token := tokens.pop()) != ")":
            if token == "(":
                items.append(self._form(tokens.pop(), self._parse_list(tokens)))
            else:
                items.append(nodes.name(token) if token[0].isalpha() else constant(float(token)))
        return items

    def _form(self, head: str, operands: list[Node]) -> Node:
        if head in _BINARY:
            return Node(_BINARY[head], operands[0], operands[1])
        if head in _UNARY:
            return Node(_UNARY[head], None, operands[0])
        if head in _CONTROL:
            return Node(_CONTROL[head], operands[0], nodes.linked(nodes.COMMANDS, operands[1:]))
        return self.call(head, operands)
