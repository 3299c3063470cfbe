"""The keywords and snippets that completion offers in each kind of context."""

from __future__ import annotations

from typing import Final

from cix.ide.completion.candidates import Candidate, snippet_candidate
from cix.ide.core.probing import Probe
from cix.semantics.platform import Platform
from cix.semantics.types import VOID
from cix.syntax.lexing.tokens import PRIMITIVE_TYPES, TAG_WORDS

# A snippet within a line ends at the cursor, since the user would type any `)`, `;` or `:` after it again.
_BLOCK: Final = "{\n\t$0\n}"
_STATEMENTS: Final = {
    "if": f"if ($1) {_BLOCK}",
    "while": f"while ($1) {_BLOCK}",
    "for": f"for (int ${{1:i}} = 0; $1 < ${{2:count}}; $1++) {_BLOCK}",
    "do": f"do {_BLOCK} while ($1);",
    "switch": "switch ($1) {\n\tcase ${2:0}:\n\t\t$0\n\t\tbreak;\n\tdefault:\n\t\tbreak;\n}",
    "goto": "",
    "const": "",
    "static": "",
}
_CASES: Final = {"case": "case $0", "default": ""}
_ITEMS: Final = {
    **{word: f"{word} ${{1:Name}} {_BLOCK}" for word in ("struct", "union", "enum")},
    **dict.fromkeys(["typedef", "global", "const", "static", "extern"], ""),
}


def type_keywords(platform: Platform) -> list[Candidate]:
    names = [
        name for name in sorted({*PRIMITIVE_TYPES, "bool"}) if platform.has_floats or name not in ("float", "double")
    ]
    return _keywords(dict.fromkeys(names, "") | {"@funcptr": "@funcptr<$0"})


def tag_keywords() -> list[Candidate]:
    return _keywords(dict.fromkeys(sorted(TAG_WORDS), ""))


def expression_keywords() -> list[Candidate]:
    return _keywords({"sizeof": "sizeof($0", "true": "", "false": ""})


def statement_keywords(context: Probe) -> list[Candidate]:
    frame = context.frame
    assert frame is not None
    snippets = _STATEMENTS | {"return": "" if frame.result is VOID else "return $0"}
    if context.may_be_else:
        snippets["else"] = ""
    if frame.loops:
        snippets["continue"] = ""
    if frame.loops or frame.switches:
        snippets["break"] = ""
    return _keywords(snippets) + (case_keywords() if frame.switches else [])


def case_keywords() -> list[Candidate]:
    return _keywords(_CASES)


def item_keywords(has_main: bool) -> list[Candidate]:
    function = f"${{1:void}} ${{2:name}}($3) {_BLOCK}"
    candidates = [*_keywords(_ITEMS), snippet_candidate("function", "snippet", function, "void name() { ... }")]
    if not has_main:
        candidates.append(snippet_candidate("main", "snippet", f"void main() {_BLOCK}", "void main() { ... }"))
    return candidates


def _keywords(snippets: dict[str, str]) -> list[Candidate]:
    return [snippet_candidate(name, "keyword", snippet) for name, snippet in snippets.items()]
