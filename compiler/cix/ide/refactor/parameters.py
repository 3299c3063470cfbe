"""Removing or moving a parameter: in each declaration of its function, and at every call."""

from __future__ import annotations

from typing import Final

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.navigation.mentions import Mention
from cix.ide.refactor.drafts import Draft, Refused
from cix.ide.refactor.functions import IN_MACRO, FunctionCode
from cix.ide.refactor.ordering import dependence, must_run
from cix.ide.refactor.rename import Doubt, RenameRefused, every_mention, shown
from cix.ide.refactor.selections import Plan, Selection
from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.semantics.occurrences import CALLS, DECLARES
from cix.source.locations import Location
from cix.source.problems import quoted
from cix.source.steps import Steps
from cix.syntax import tree
from cix.syntax.lexing.chunks import Chunk
from cix.workspace.workspace import Workspace

_Span = tuple[int, int]


def remove_parameter(selection: Selection) -> Plan | None:
    return _reordering(selection, 0)


def move_parameter_left(selection: Selection) -> Plan | None:
    return _reordering(selection, -1)


def move_parameter_right(selection: Selection) -> Plan | None:
    return _reordering(selection, 1)


def reordered_everywhere(selection: Selection, order: list[int], doubt_about: Doubt | None) -> Steps[list[Draft]]:
    """Rewrites each list of parameters or arguments, in every program and configuration."""
    assert selection.item is not None
    workspace, at_name = selection.snapshot.workspace, Cursor(selection.part, selection.item.syntax.name.start)
    count = len(selection.item.parameter_names())
    try:
        mentions = yield from every_mention(selection.snapshot, at_name, doubt_about)
    except RenameRefused as doubt:
        raise Refused(str(doubt)) from None
    lists: dict[Location, _List] = {}
    for mention in mentions:
        try:
            found = _list_at(workspace, mention, order, count)
            if lists.setdefault(mention.location, found).spans != found.spans:
                raise Refused("the arguments depend on the configuration")
        except Refused as refusal:
            raise Refused(f"{refusal} ({shown(mention.location)})") from None
        yield
    drafts: dict[Chunk, Draft] = {}
    # A call in an argument goes first, and is then moved as it has become.
    for each in sorted(lists.values(), key=_length):
        each.reorder(drafts.setdefault(each.draft.chunk, each.draft), order)
    return list(drafts.values())


def _reordering(selection: Selection, step: int) -> Plan | None:
    """Moves the selected parameter by a step, or with none removes it."""
    item = selection.item
    if item is None or not isinstance(item.syntax, tree.Function):
        return None
    parameters = item.syntax.parameters
    order = list(range(len(parameters)))
    chosen = [at for at in order if parameters[at].start <= selection.start and selection.end <= parameters[at].end]
    if not chosen or not 0 <= chosen[0] + step < len(order):
        return None
    order.remove(chosen[0])
    if step != 0:
        order.insert(chosen[0] + step, chosen[0])
    _parameter_list(selection.code(), item.syntax, order)
    plan = Plan(selection)
    plan.parameter_order = order
    return plan


class _List:
    """The spans of some parameters or arguments, with an empty draft of their chunk."""

    def __init__(self, code: FunctionCode, nodes: list[tree.Node]) -> None:
        self.draft: Final = code.draft()
        self.spans: Final[list[_Span]] = [(node.start, node.end) for node in nodes]
        if any(self.spans[index][0] <= self.spans[index - 1][1] for index in range(1, len(nodes))):
            raise Refused(IN_MACRO)

    def reorder(self, draft: Draft, order: list[int]) -> None:
        spans = self.spans
        texts = [draft.text(start, end) for start, end in spans]
        for index, (start, end) in enumerate(spans):
            if index not in order:
                # It takes one comma with it.
                end = spans[index + 1][0] if index + 1 < len(spans) else end
                draft.replace(spans[index - 1][1] if 0 < index == len(spans) - 1 else start, end, "")
            elif len(order) == len(spans) and order[index] != index:
                draft.replace(start, end, texts[order[index]])


def _list_at(workspace: Workspace, mention: Mention, order: list[int], count: int) -> _List:
    at = mention.location
    snapshot = Snapshot(workspace, at.path, mention.configuration.visit(workspace))
    cursor = snapshot.cursor(at.line, at.column)
    item = cursor.item()
    if item is None or mention.spelled != mention.used:
        raise Refused("a macro's body names the function")
    code = FunctionCode(snapshot.unit, item)
    if not code.body.checked.is_sound:
        raise Refused(f"{quoted(item.name)} has errors")
    if mention.role == DECLARES and isinstance(item.syntax, tree.Function):
        found = _parameter_list(code, item.syntax, order)
    else:
        path = code.body.path_to(cursor.offset, cursor.offset + 1)
        call = code.body.reading(path[-2]) if len(path) > 1 else None
        if mention.role != CALLS or not isinstance(call, tree.Call):
            raise Refused("the function is used as a value")
        found = _argument_list(code, call, code.value_of(path[-2]), order)
    if len(found.spans) != count:
        raise Refused("the function has other parameters in another configuration")
    return found


def _parameter_list(code: FunctionCode, function: tree.Function, order: list[int]) -> _List:
    if code.uses.around(function.name.start, function.name.end):
        raise Refused("a macro declares the function")
    starts = {each.name.start for at, each in enumerate(function.parameters) if at not in order and each.name}
    for definition in code.body.checked.definitions.functions:
        for local in definition.parameters:
            if local.start in starts and local.uses > 0:
                raise Refused(f"{quoted(local.name)} is used")
    return _List(code, [*function.parameters])


def _argument_list(code: FunctionCode, call: tree.Call, checked: typed.Expression, order: list[int]) -> _List:
    if isinstance(call.callee, tree.Name):
        code.require_editable([call.callee.token])
    if not isinstance(checked, typed.Call) or code.uses.borders_on_body(call.start, call.end):
        raise Refused(IN_MACRO)
    for argument in call.arguments:
        code.require_whole([argument])
    effects = [effects_of([argument]) for argument in checked.arguments]
    for index, own in enumerate(effects):
        if index not in order and must_run(own):
            raise Refused("an argument that would go has effects")
        if index > 0 and order[index - 1 : index + 1] == [index, index - 1] and dependence(effects[index - 1], own):
            raise Refused("two arguments would be evaluated in another order")
    return _List(code, [*call.arguments])


def _length(found: _List) -> int:
    return found.spans[-1][1] - found.spans[0][0]
