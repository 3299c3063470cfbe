"""Arguments that are named like the parameters, but stand in another order."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.context import Context
from cix.semantics.lints.written import is_macro_use, source_of, unconverted
from cix.semantics.symbols import Function, Local
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtSymbol, Repair

# Other single letters, such as `a` and `b`, say nothing of what a value is for.
_TELLING_LETTERS: Final = "xyzwh"
# A function that passes these on the other way round is the mirror of its callee, as `greater` is of `less`.
_SIDES: Final = frozenset(["left", "right", "lhs", "rhs", "first", "second", "one", "other", "x", "y"])


def note_call(context: Context, call: typed.Call) -> None:
    """Keeps a direct call for `warn_of_swapped_arguments`, if two of its arguments have names.

    It is not for a function's calls of itself: recursion often permutes its parameters.
    """
    names = [_name_of(argument) for argument in call.arguments]
    if len(names) - names.count("") > 1 and not context.has_reported_since(call.start):
        context.frame.named_calls.append((call, names))


def _name_of(argument: typed.Expression) -> str:
    value = unconverted(argument)
    if isinstance(value, typed.AddressOf):
        value = value.lvalue
    name = ""
    if isinstance(value, typed.VariableName):
        name = value.variable.name
    elif isinstance(value, typed.MemberAccess):
        name = value.member.name
    return name.lower() if len(name) > 1 or name in _TELLING_LETTERS else ""


def warn_of_swapped_arguments(context: Context) -> None:
    swapped: list[tuple[typed.Call, Function, list[str], dict[int, int]]] = []
    in_order: set[tuple[str, int]] = set()
    for call, names in context.frame.named_calls:
        assert isinstance(call.callee, typed.FunctionName)
        callee = call.callee.function
        parameters = [name.lower() for name in context.environment.parameter_names(callee.name)]
        if len(parameters) != len(names):
            continue
        positions = {name: index for index, name in enumerate(parameters) if name}
        homes = {index: positions[name] for index, name in enumerate(names) if name in positions}
        in_order.update([(callee.name, index) for index, home in homes.items() if index == home])
        moves = {index: home for index, home in homes.items() if index != home}
        if moves and sorted(moves.values()) == list(moves):
            swapped.append((call, callee, names, moves))
    for call, callee, names, moves in swapped:
        # A function that calls both ways round makes use of a symmetry.
        is_symmetric = all((callee.name, index) in in_order for index in moves)
        is_mirror = all(names[index] in _SIDES and _is_parameter(call.arguments[index]) for index in moves)
        if not is_symmetric and not (is_mirror and len(moves) == len(names)) and not is_macro_use(context, call):
            _warn(context, call, callee, moves)


def _is_parameter(argument: typed.Expression) -> bool:
    value = unconverted(argument)
    return isinstance(value, typed.VariableName) and isinstance(value.variable, Local) and value.variable.is_parameter


def _warn(context: Context, call: typed.Call, callee: Function, moves: dict[int, int]) -> None:
    arguments, parameters = call.arguments, context.environment.parameter_names(callee.name)
    texts = {index: source_of(context, arguments[index]) for index in moves}
    first, last = min(moves), max(moves)
    notes: list[Note] = [
        NoteAtSymbol(f"`{parameters[index]}` is given `{texts[index]}`", callee.name, index) for index in moves
    ]
    edits = [(arguments[home].start, arguments[home].end, texts[index]) for index, home in moves.items()]
    message = f"these arguments are named like the parameters of `{callee.name}`, but stand in another order"
    repair = Repair("put them in the parameters' order", sorted(edits))
    context.warn(Code.SWAPPED_ARGUMENTS, arguments[first].start, arguments[last].end, message, notes, repair)
