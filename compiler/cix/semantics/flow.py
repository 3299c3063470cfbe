"""Which statements can be reached: for missing returns, cases that run on, and dead code."""

from __future__ import annotations

from typing import Final, assert_never

from cix.semantics import typed
from cix.semantics.context import Context
from cix.semantics.effects import stops_program
from cix.source.codes import Code
from cix.source.problems import Repair
from cix.syntax.spelling import meant_case

_JUMPS: Final = (typed.Return, typed.Break, typed.Continue, typed.Goto)


def reaches_end(context: Context, body: typed.Block) -> bool:
    """Says whether control can reach the end of a body, by reachability analysis. Reports dead code and open cases."""
    flow = _Flow(context)
    flow.statements(body.statements)
    return flow.is_reachable


def ways_out(context: Context, statement: typed.Statement) -> tuple[bool, bool, bool]:
    """Says whether control can leave a statement without labels by its end, by a `break`, and by a `continue`."""
    flow = _Flow(context)
    flow.statement(statement)
    return flow.is_reachable, flow.breaks, flow.continues


class _Flow:
    def __init__(self, context: Context) -> None:
        self.context: Final = context
        self.is_reachable = True
        # Whether the innermost loop or switch has a `break`, and the innermost loop a `continue`, that can be reached.
        self.breaks = False
        self.continues = False
        self.labels_passed = 0

    def statements(self, statements: list[typed.Statement], is_case: bool = False) -> None:
        """Follows control through a list of statements.

        Dead code is reported by the list in which it starts, as one span.
        """
        dead: list[typed.Statement] = []
        was_reachable = self.is_reachable
        for index, statement in enumerate(statements):
            # A `return` or a `break` after `@assert(0)` or `@exit` is caution, not a mistake.
            is_spare = index > 0 and _stops_program(statements[index - 1]) and isinstance(statement, _JUMPS)
            is_dead = was_reachable and not self.is_reachable and not is_spare
            labels_before = self.labels_passed
            self.statement(statement)
            # What is dead only because a jump has strayed out of its `if` has been reported as that.
            is_stray = statement.start in self.context.frame.blamed_statements
            was_reachable = self.is_reachable or (was_reachable and not is_stray)
            if self.labels_passed > labels_before:
                self.report_dead(dead, True, is_case)
            elif is_dead and not (isinstance(statement, typed.Block) and not statement.statements):
                dead.append(statement)
        self.report_dead(dead, False, is_case)

    def report_dead(self, dead: list[typed.Statement], before_label: bool, is_case: bool) -> None:
        if dead:
            start, end = dead[0].start, dead[-1].end
            message = "this code is never reached"
            repair: Repair | None = Repair("remove the unreachable code", [(start, end, "")])
            first = dead[0]
            if is_case and isinstance(first, typed.Label) and (meant := meant_case(first.name)) is not None:
                message += f": `{first.name}` is a label for `goto`; did you mean `{meant}`?"
                repair = Repair(f"write `{meant}`", [(start, first.end, f"{meant}:")])
            elif before_label and any(isinstance(each, (typed.Declaration, typed.DeclarationList)) for each in dead):
                repair = None  # The code after a label can still use what is declared here.
            self.context.report(Code.UNREACHABLE_CODE, start, end, message, None, repair)
            self.context.frame.blamed_statements.add(start)
            dead.clear()

    def statement(self, statement: typed.Statement) -> None:
        statement = statement.variant()
        if isinstance(statement, (typed.Evaluation, typed.Declaration, typed.DeclarationList)):
            self.is_reachable = self.is_reachable and not _stops_program(statement)
        elif isinstance(statement, typed.Block):
            self.statements(statement.statements)
        elif isinstance(statement, typed.If):
            self.branches(statement)
        elif isinstance(statement, (typed.While, typed.For)):
            self.loop(statement.condition, statement.body, True)
        elif isinstance(statement, typed.DoWhile):
            self.loop(statement.condition, statement.body, False)
        elif isinstance(statement, typed.Switch):
            self.switch(statement)
        elif isinstance(statement, typed.Label):
            if self.context.frame.labels[statement.name].first_use is not None:
                self.is_reachable = True
                self.labels_passed += 1
        elif isinstance(statement, (typed.Return, typed.Break, typed.Continue, typed.Goto)):
            self.breaks = self.breaks or (self.is_reachable and isinstance(statement, typed.Break))
            self.continues = self.continues or (self.is_reachable and isinstance(statement, typed.Continue))
            self.is_reachable = False
        else:
            assert_never(statement)

    def branches(self, statement: typed.If) -> None:
        entered = self.is_reachable
        leaves = entered and statement.otherwise is None
        for body in statement.bodies if statement.otherwise is None else [*statement.bodies, statement.otherwise]:
            self.is_reachable = entered
            self.statement(body)
            leaves = leaves or self.is_reachable
        self.is_reachable = leaves

    def loop(self, condition: typed.Expression | None, body: typed.Statement, tests_first: bool) -> None:
        outer_breaks, outer_continues = self.breaks, self.continues
        self.breaks = self.continues = False
        entered = self.is_reachable
        # After a `goto` into the body, the next round starts at its top.
        self.is_reachable = entered or self.holds_goto_target(body)
        self.statement(body)
        is_tested = (tests_first and entered) or self.is_reachable or self.continues
        is_endless = condition is None or (condition.constant is not None and condition.constant != 0)
        self.is_reachable = self.breaks or (is_tested and not is_endless)
        self.breaks, self.continues = outer_breaks, outer_continues

    def holds_goto_target(self, body: typed.Statement) -> bool:
        labels = self.context.frame.labels
        pending: list[typed.Node] = [body] if labels else []
        while pending:
            node = pending.pop()
            if isinstance(node, typed.Label) and labels[node.name].first_use is not None:
                return True
            if not isinstance(node, typed.Expression):
                pending += node.children()
        return False

    def switch(self, statement: typed.Switch) -> None:
        outer_breaks, entered = self.breaks, self.is_reachable
        self.breaks = entered and not any(case.is_default for case in statement.cases)
        for case in statement.cases:
            self.is_reachable = entered
            self.statements(case.body, is_case=True)
            if self.is_reachable:
                self.report_open_case(case)
        self.is_reachable = self.breaks
        self.breaks = outer_breaks

    def report_open_case(self, case: typed.Case) -> None:
        end = case.labels[0].end if case.labels else case.start + len("default")
        message = "this case must end in `break`, `return`, `continue` or `goto`: cases do not fall through"
        self.context.report(Code.MISSING_BREAK, case.start, min(end, case.end), message, None, _break_repair(case))
        # Carry on as if it had the `break`, but without making a missing `return` of the same mistake.
        self.context.is_whole = False
        self.breaks = True


def _stops_program(statement: typed.Statement) -> bool:
    return isinstance(statement, typed.Evaluation) and stops_program(statement.expression)


def _break_repair(case: typed.Case) -> Repair:
    """Makes the fix that ends a case with `break`. A case that is one block gets its `break` inside the braces."""
    title = "add `break;`"
    if not case.body:
        return Repair(title, [(case.end, case.end, "    break;")], case.start)
    last = case.body[-1]
    if len(case.body) == 1 and isinstance(last, typed.Block) and last.statements:
        last = last.statements[-1]
    return Repair(title, [(last.end, last.end, "break;")], last.start)
