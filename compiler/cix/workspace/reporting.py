"""From the problems that parts hold to diagnostics that are placed in files."""

from __future__ import annotations

from typing import Final

from cix.source.codes import WARNINGS, Code
from cix.source.diagnostics import ERROR, WARNING, Diagnostic, Fix, Remark
from cix.source.locations import Location
from cix.source.problems import Note, NoteAtMacro, NoteAtSymbol, NoteAtType, NoteHere, Problem
from cix.syntax import tree
from cix.syntax.lexing.comments import continued_comments
from cix.workspace.allowances import allowances, line_sharers, unknown_codes
from cix.workspace.configurations.inactive import InactiveText
from cix.workspace.declarations import Declarations
from cix.workspace.macro_problems import in_written_text
from cix.workspace.parts import Part, Report
from cix.workspace.repairs import lay_out
from cix.workspace.sources import Sources

# Each of these hides text that may declare names, or use them, so that no name can be called missing or unused.
_HIDING: Final = frozenset(
    [Code.INCLUDE_NOT_FOUND, Code.UNREADABLE_FILE, Code.UNTERMINATED_COMMENT, Code.INVALID_DIRECTIVE]
)
_MISSING_NAMES: Final = frozenset(
    [Code.UNDEFINED_NAME, Code.UNKNOWN_TYPE, Code.MISSING_DEFINITION, Code.UNUSED_FUNCTION]
)


class Reporter:
    """Turns a unit's problems into diagnostics.

    Visits only the parts that have problems, and gives the same objects again for those that have not moved.
    """

    def __init__(
        self, sources: Sources, declarations: Declarations, inactive: InactiveText, levels: dict[str, str]
    ) -> None:
        self._sources: Final = sources
        self._declarations: Final = declarations
        self._inactive: Final = inactive
        self._levels: Final = levels

    def diagnostics(self) -> list[Diagnostic]:
        self._declarations.review_static_functions()
        parts_with_problems = self._declarations.parts_with_problems
        diagnostics: list[Diagnostic] = []
        is_text_hidden = False
        for part in sorted(parts_with_problems, key=_source_order):
            position = (part.document.line_of(part.chunk), part.chunk.column)
            report = part.report
            if report is None or report.position != position or self._is_outdated(part, report):
                report = part.report = self._diagnose(part, position)
            if not report.diagnostics and not report.sharers:
                del parts_with_problems[part]
            diagnostics += self._inactive.sift(part, report.diagnostics)
            is_text_hidden = is_text_hidden or report.hides_text
        if is_text_hidden:
            return [diagnostic for diagnostic in diagnostics if diagnostic.code not in _MISSING_NAMES]
        return diagnostics

    def _diagnose(self, part: Part, part_position: tuple[int, int]) -> Report:
        report = Report(part_position, _hides_text(part), line_sharers(part))
        allowed = allowances(part, report.sharers)
        for problem in problems_of(part):
            severity = self._levels.get(problem.code.value, WARNING) if problem.code in WARNINGS else ERROR
            place = part.location(problem.start, problem.end)
            if severity == "off" or (problem.code in WARNINGS and (place.line, problem.code.value) in allowed):
                continue
            remarks: list[Remark] = []
            for note in problem.notes:
                location = self._note_location(part, note)
                if location is not None:
                    remarks.append(Remark(location, note.message))
                if not isinstance(note, NoteHere):
                    report.distant_notes.append((note, location))
            report.diagnostics.append(
                Diagnostic(problem.code, place, problem.message, severity, remarks, _fix(part, problem))
            )
        return report

    def _is_outdated(self, part: Part, report: Report) -> bool:
        if report.sharers and report.sharers != line_sharers(part):
            return True
        for note, location in report.distant_notes:
            if self._note_location(part, note) != location:
                return True
        return False

    def _note_location(self, part: Part, note: Note) -> Location | None:
        if isinstance(note, NoteHere):
            return part.location(note.start, note.end)
        if isinstance(note, NoteAtMacro):
            macro = self._sources.macros.lookup(note.name, part.stretch.time + note.tick)
            if macro is None or macro.chunk is None:
                return None
            return self._sources.parts[macro.chunk].location(macro.name.start, macro.name.end)
        if isinstance(note, NoteAtType):
            item = self._declarations.type(note.name)
            if item is not None and (member := item.member(note.member)) is not None:
                return item.part.location(member.name.start, member.name.end)
        else:
            assert isinstance(note, NoteAtSymbol)
            item = self._declarations.value(note.name, part.document.path)
            if item is not None and isinstance(item.syntax, tree.Function):
                parameters = item.syntax.parameters
                if 0 <= note.parameter < len(parameters):
                    return item.part.location(parameters[note.parameter].start, parameters[note.parameter].end)
        return None if item is None else item.name_location()


def has_own_problems(part: Part) -> bool:
    """Says whether the preprocessor or the first pass found a problem in the part, leaving its items aside.

    An `allow` comment counts, since its codes are checked when the part is reported.
    """
    if "cix:" in part.chunk.text or continued_comments(part.chunk):
        return True
    return bool(part.expansion.problems or part.file_problems or (part.parsed and part.parsed.mistakes.problems))


def _own_problems(part: Part) -> list[Problem]:
    problems = part.expansion.problems + part.file_problems
    if part.parsed is not None and not any(problem.code is Code.UNBALANCED_BRACKET for problem in problems):
        problems += part.parsed.mistakes.problems
    return problems


def _hides_text(part: Part) -> bool:
    """Says whether a problem of the part keeps some text from being read.

    Bodies have no say in this, so that a file's diagnostics are known before other files' bodies are checked.
    """
    return any(problem.code in _HIDING for problem in _own_problems(part))


def problems_of(part: Part) -> list[Problem]:
    problems = _own_problems(part) + unknown_codes(part.chunk) + continued_comments(part.chunk)
    for item in part.items:
        problems += [problem for problem in (item.conflict, item.cycle, item.disuse) if problem is not None]
        problems += item.preview if item.problems is None else item.problems
        problems += item.findings
    problems = in_written_text(part, problems)
    # The variables of one declaration, or the tokens of one macro, can each report the same thing.
    distinct = {(problem.start, problem.end, problem.message): problem for problem in problems}
    return [distinct[key] for key in sorted(distinct)]


def _fix(part: Part, problem: Problem) -> Fix | None:
    return None if problem.repair is None else lay_out(part, problem.repair)


def _source_order(part: Part) -> int:
    """Packs a part's order into one number, which sorts faster than three. No line or column takes over 27 bits."""
    stretch, line, column = part.order()
    return stretch << 54 | line << 27 | column
