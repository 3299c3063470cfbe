"""Top-level items. Each is looked at twice: for the interface that other items see, and then as a whole."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.arrays import declared_type
from cix.semantics.checker import Checker
from cix.semantics.constants import require_static
from cix.semantics.context import Context, Environment, Frame
from cix.semantics.definitions import define_enum, define_enumerator, define_struct, define_typedef
from cix.semantics.functions import check_function_body, signature_of
from cix.semantics.initializers import check_initializer
from cix.semantics.occurrences import DECLARES, Occurrence
from cix.semantics.symbols import Function, Global, Symbol, TypeSymbol, Unknown
from cix.semantics.type_names import is_const, result_type, value_type, warn_if_named_like_a_type
from cix.semantics.types import ERROR, INT, VOID, Enumeration, IntegerType, Layout
from cix.source.codes import Code
from cix.source.problems import NoteHere, Problem, Repair
from cix.syntax import tree
from cix.syntax.lexing.tokens import Token
from cix.syntax.parsing.item_parser import ParsedChunk

Interface = Symbol | Layout | Enumeration | TypeSymbol


class CheckedItem:
    def __init__(self, context: Context, interface: Interface, root: typed.Node | None) -> None:
        self.interface: Final = interface
        self.problems: Final[list[Problem]] = context.problems
        self.occurrences: Final[list[Occurrence]] = context.occurrences
        self.definitions: Final = context.definitions
        self.dropped_calls: Final = context.dropped_calls
        self.has_pointers: Final = context.has_pointers
        self.text: Final = context.text
        self.platform: Final = context.platform
        # Whether it parsed cleanly and has no error of its own, so that its trees are worth analysing.
        self.is_sound: Final = context.is_whole and not context.has_errors
        # Every typed tree of the item.
        self.roots: Final[list[typed.Node]] = [*context.lengths] if root is None else [*context.lengths, root]


def interface_of(item: tree.Item, link_name: str, environment: Environment) -> Interface:
    """Works out the symbol, the layout or the constants that other items see.

    Reports nothing: `check_item` goes over the same ground.
    """
    return _interface(_checker(environment, link_name), item)


def failed_interface(item: tree.Item) -> Interface:
    """What stands for an item whose interface cannot be worked out."""
    if isinstance(item, tree.Struct):
        return Layout({}, 0, False)
    if isinstance(item, tree.Enum):
        return Enumeration([], False)
    return TypeSymbol(item.name.text, "typedef", ERROR) if isinstance(item, tree.Typedef) else Unknown(item.name.text)


def check_item(item: tree.Item, chunk: ParsedChunk, link_name: str, environment: Environment) -> CheckedItem:
    return check_item_in(_checker(environment, link_name), item, chunk)


def check_item_in(
    context: Context, item: tree.Item, chunk: ParsedChunk, abridged: list[Token] | None = None
) -> CheckedItem:
    context.text, context.uses = chunk.text, chunk.uses
    for name in chunk.uses.dropped_words:
        context.environment.mention(name)
    context.excuse(chunk.mistakes)
    if isinstance(item, tree.Function):
        return _check_function(context, item, chunk, abridged)
    if isinstance(item, tree.Variable):
        return _check_global(context, item)
    return CheckedItem(context, _interface(context, item), None)


def is_definition(item: tree.Item) -> bool:
    if isinstance(item, tree.Function):
        return item.body >= 0
    if isinstance(item, tree.Variable):
        return item.modifiers & tree.EXTERN == 0 or item.initializer is not None
    return not item.restates if isinstance(item, tree.Typedef) else not isinstance(item, tree.Doubtful)


def _checker(environment: Environment, link_name: str) -> Context:
    return Checker(environment, link_name, Frame(ERROR, None, {}))


def _interface(context: Context, item: tree.Item) -> Interface:
    if isinstance(item, tree.Struct):
        return define_struct(context, item)
    if isinstance(item, tree.Enum):
        return define_enum(context, item)
    if isinstance(item, tree.Enumerator):
        return define_enumerator(context, item)
    if isinstance(item, tree.Typedef):
        return define_typedef(context, item)
    if isinstance(item, tree.Function) and item.is_sound:
        return _function(context, item)
    if not isinstance(item, tree.Variable):
        return failed_interface(item)
    variable = _global(context, item)
    if variable.is_const and isinstance(variable.type, IntegerType) and item.initializer is not None:
        _initialize(context, variable, item.initializer)
        if variable.constant is None:
            return failed_interface(item)
    return variable


def _function(context: Context, item: tree.Function) -> Function:
    signature = signature_of(context, result_type(context, item.result), item.parameters)
    function = Function(item.name.text, context.definitions.link_name, signature)
    function.is_defined = is_definition(item)
    context.record(item.name, function, DECLARES)
    return function


def _check_function(
    context: Context, item: tree.Function, chunk: ParsedChunk, abridged: list[Token] | None
) -> CheckedItem:
    function = _function(context, item)
    if function.name == "main":
        _check_main(context, item, function)
    if item.body < 0:
        return CheckedItem(context, function, None)
    body, mistakes = chunk.body(item, abridged)
    context.excuse(mistakes)
    for name in mistakes.doubtful_names:
        context.environment.mention(name)
    note = NoteHere("the result type is declared here", item.result.start, item.result.end)
    definition = check_function_body(context, function, item, item.parameters, body, note)
    if chunk.is_mended:
        # With the braces in doubt, so are the scopes.
        scoped = (Code.UNDEFINED_NAME, Code.DUPLICATE_DEFINITION)
        context.problems[:] = [problem for problem in context.problems if problem.code not in scoped]
    context.problems.extend(mistakes.problems)
    return CheckedItem(context, function, definition)


def _check_main(context: Context, item: tree.Function, function: Function) -> None:
    if item.parameters or item.modifiers & tree.STATIC or function.signature.result not in (VOID, INT, ERROR):
        message, repair = "`main` must be `void main()` or `int main()`", None
        if item.parameters:
            message += "; the machines pass it no arguments"
            repair = Repair("remove the parameters", [(item.parameters[0].start, item.parameters[-1].end, "")])
        context.report(Code.INVALID_MAIN, item.name.start, item.name.end, message, None, repair)


def _global(context: Context, item: tree.Variable) -> Global:
    type = declared_type(context, item, value_type(context, item.type, "a variable"))
    variable = Global(item.name.text, context.definitions.link_name, type, is_const(context, item.type), None)
    variable.is_defined = is_definition(item)
    context.record(item.name, variable, DECLARES)
    return variable


def _initialize(context: Context, variable: Global, node: tree.Expression) -> typed.Expression:
    initializer = require_static(context, check_initializer(context, node, variable.type, None))
    if variable.is_const and isinstance(variable.type, IntegerType) and isinstance(initializer.constant, int):
        variable.constant = initializer.constant
    return initializer


def _check_global(context: Context, item: tree.Variable) -> CheckedItem:
    variable = _global(context, item)
    warn_if_named_like_a_type(context, item.name)
    if variable.name == "main":
        context.report(Code.INVALID_MAIN, item.name.start, item.name.end, "`main` must be a function")
    if not variable.is_defined:
        return CheckedItem(context, variable, None)
    initializer = None if item.initializer is None else _initialize(context, variable, item.initializer)
    definition = typed.GlobalDefinition(variable, context.size_of(variable.type), initializer, item.start, item.end)
    context.definitions.globals.append(definition)
    return CheckedItem(context, variable, definition)
