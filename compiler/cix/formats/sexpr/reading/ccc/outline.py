"""Puts upstream's declarations and statements in order, and finds what each symbol stands for."""

from __future__ import annotations

import re
from typing import Final

from cix.formats.sexpr.forms import ANY_COUNT, Form
from cix.formats.sexpr.reading.ccc.cells import Cell
from cix.formats.sexpr.reading.spelling import atoms_in, name_of

_PROTOTYPE: Final = ":size:0"
_STATIC_LOCAL: Final = re.compile(r"\$S(.*)_[0-9]+")
_LOOPS: Final = frozenset(["W", "D", "F"])


class Object:
    """A variable, a function or a string. `cell` is what its symbol points at."""

    def __init__(self, symbol: str, spelling: Form, initializer: Form | None = None) -> None:
        self.symbol: Final = symbol
        self.spelling: Final = spelling
        self.initializer: Final = initializer
        self.cell: Final = Cell()
        self.is_parameter = False
        self.is_string: Final = spelling.content is not None
        self.is_array: Final = self.is_string or spelling.head.startswith(":array:")
        self.is_struct: Final = spelling.head.startswith(":struct:")
        self.is_pointer: Final = spelling.head == ":ptr"
        # Those of a function, in order.
        self.parameters: list[Object] | None = None


class Outline:
    """What a file from ccc declares. Changes the statements of the items in place."""

    def __init__(self, items: list[Form]) -> None:
        self.functions: Final[dict[Form, Object]] = {}
        self.globals: Final[dict[str, Object]] = {}
        self.others: Final[list[Form]] = []
        # By each symbol in an expression, and by each `d` form.
        self.meanings: Final[dict[Form, Object]] = {}
        self._top_level: Final[dict[str, Object]] = {}
        self._prototypes: Final[set[str]] = set()
        for item in items:
            self._declare(item)
        for variable in self.globals.values():
            if variable.initializer is not None:
                self._resolve(variable.initializer, {}, "")
        for item, function in self.functions.items():
            self._resolve(
                item.operands[-1], {each.symbol: [each] for each in function.parameters or []}, function.symbol
            )

    def _declare(self, item: Form) -> None:
        if item.is_a("f"):
            operands = item.take(4, ANY_COUNT)
            function = Object(f"$_{name_of(operands[0])}", operands[2])
            function.parameters = _parameters(item)
            self.functions[item] = self._top_level[function.symbol] = function
        elif item.is_a("g"):
            self._declare_global(item, f"${name_of(item.take(2, 3)[0], '$')}")
        else:
            self.others.append(item)
            for string in item.operands if item.is_a("L") else []:
                name, content = string.take(2, 2)
                meaning = Object("", content)
                for prefix in ["$__", "$_", "$"]:
                    self._top_level.setdefault(prefix + name.head, meaning)
            if item.is_a("hardware"):
                self._top_level[f"$_{item.take(3, 3)[0].head}"] = Object("", item)

    def _declare_global(self, item: Form, symbol: str) -> None:
        spelling, initializer = item.operands[1], item.operands[2] if len(item.operands) == 3 else None
        earlier = self.globals.get(symbol)
        if spelling.head == _PROTOTYPE:
            self._prototypes.add(symbol)
        elif earlier is None or earlier.initializer is None:
            # An `extern` declaration is written like a definition.
            self.globals[symbol] = self._top_level[symbol] = Object(symbol, spelling, initializer)
        elif initializer is not None:
            raise item.operands[0].mistake(f"`{symbol}` is already defined")

    def _resolve(self, body: Form, scope: dict[str, list[Object]], function: str) -> None:
        # Each form comes with whether it is in a loop, and whether it is being left.
        waiting = [(body, False, False)]
        while waiting:
            form, in_loop, is_left = waiting.pop()
            if is_left:
                for declaration in [each for each in form.operands if each.is_a("d")]:
                    scope[self.meanings[declaration].symbol].pop()
            elif form.is_atom:
                if form.head.startswith("$"):
                    self.meanings[form] = self._look_up(form, scope, function)
            elif form.is_a("d"):
                name, spelling = form.take(2, 2)
                local = self.meanings[form] = Object(f"${name_of(name)}", spelling)
                scope.setdefault(local.symbol, []).append(local)
            else:
                _mend_statement(form, in_loop)
                in_loop = in_loop or (form.head in _LOOPS and not form.width)
                waiting += [(form, in_loop, True), *[(each, in_loop, False) for each in form.operands[::-1]]]

    def _look_up(self, atom: Form, scope: dict[str, list[Object]], function: str) -> Object:
        symbol = atom.head
        found = scope[symbol][-1] if scope.get(symbol) else self._top_level.get(symbol)
        if found is None and symbol.startswith("$S"):
            found = self._static(symbol, scope, function)
        if found is None:
            # A function that is declared inside another is named like a local.
            found = self._function([f"_{symbol[1:]}"])
        if found is None and symbol in self._prototypes:
            raise atom.mistake(f"{atom.shown()} has a prototype but no body in this file, and there is no linker")
        if found is None:
            raise atom.mistake(f"{atom.shown()} is not defined in this file")
        return found

    def _static(self, symbol: str, scope: dict[str, list[Object]], function: str) -> Object | None:
        """Finds the static object that a symbol names.

        A static local or function is declared by its plain name, and used with its file's name before that.
        """
        match = _STATIC_LOCAL.fullmatch(symbol)
        for ending in _endings(match.group(1)) if match else []:
            declared = scope.get("$" + ending.removeprefix(f"{function[1:]}_"))
            if declared and ending.startswith(f"{function[1:]}_"):
                self.globals[symbol] = self._top_level[symbol] = Object(symbol, declared[-1].spelling)
                return self.globals[symbol]
        return self._function([f"_{symbol[1:]}", *_endings(symbol)])

    def _function(self, names: list[str]) -> Object | None:
        """Gives the first function that has one of these names."""
        candidates = [self._top_level.get(f"${name}") for name in names]
        return next((each for each in candidates if each is not None and each.parameters is not None), None)


def _endings(name: str) -> list[str]:
    """Each ending that starts at an underscore, the longest first."""
    return [name[index:] for index, letter in enumerate(name[:256]) if letter == "_"]


def _parameters(item: Form) -> list[Object]:
    """Reads a function's parameters. The header gives a type only if it has a name. The `d` forms give the others."""
    declared: dict[str, Form] = {}
    for form in item.operands[3:-1]:
        if not form.is_a("d"):
            raise form.expected("the declaration of a parameter")
        written_name, spelling = form.take(2, 2)
        declared[written_name.head] = spelling
    parameters: list[Object] = []
    for index, atom in enumerate(atoms_in(item.operands[1])[::-1]):
        name, _, written = atom.head.partition(":")
        if atom.head == "_:_void_":
            continue
        if not written and name not in declared:
            raise atom.mistake(f"the parameter {atom.shown()} has no type")
        if written.startswith(("ptr", "array:", "struct:")):
            written = f":{written}"
        parameters.append(
            Object(f"$A_.{index}" if name == "_" else f"$A{name}", declared.get(name) or atom.atom(written))
        )
        parameters[-1].is_parameter = True
    return parameters


def _mend_statement(form: Form, in_loop: bool) -> None:
    operands = form.operands
    if form.width or not operands:
        return
    if form.head == "B":
        operands[:] = [each for each in operands if not (each.is_a("d") and each.take(2, 2)[1].head == _PROTOTYPE)]
    elif form.head == "S":
        operands[1:] = [form.built("B", [each for each in operands[1:] if not each.is_a("")])]
    elif form.head in ("C", "O") and operands[-1].is_a(""):
        operands.pop()
    elif form.head == "D" and operands[-1].is_a(""):
        raise form.mistake("ccc lost the test and part of the body of this `do` loop: write it with `while`")
    elif form.head == "I" and in_loop:
        for branch in operands[1:]:
            if branch.is_a("") or (branch.is_a("B") and not branch.operands):
                raise branch.mistake("this empty branch may be a `continue`, which ccc drops: write it with `goto`")
