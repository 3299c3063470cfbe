"""`cix explain`."""

from __future__ import annotations

import sys
import textwrap
import tomllib
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from importlib.resources import files
from typing import Final

from cix.cli.status import WRONG_CALL
from cix.source.codes import WARNINGS, Code
from cix.source.edit_distance import closest
from cix.source.problems import quoted

_SOURCE_FILE: Final = "example.cix"
_INTRODUCTION: Final = """\
<!-- Made from compiler/cix/cli/explanations.toml by `cix explain --markdown`. -->
# Diagnostics

Every error and warning has a stable code. `cix explain CODE` prints its section of this page, and `cix explain` lists
the codes. A warning can be turned `off`, or into an `error`, under `[warnings]` in [`cix.toml`](settings.md).
"""


@dataclass(frozen=True)
class Explanation:
    """The explanation of one diagnostic code. `explanations.toml` says what the fields mean."""

    code: Code
    summary: str
    advice: str
    wrong: str
    right: str
    file: str = _SOURCE_FILE
    command: str = "check"
    encoding: str = "UTF-8"

    @property
    def severity(self) -> str:
        return "warning" if self.code in WARNINGS else "error"

    def examples(self) -> list[tuple[str, str]]:
        """Lists the examples, each with the words that lead to it."""
        lead = "For example"
        if self.file != _SOURCE_FILE:
            lead += f", in `{self.file}`"
        if self.encoding != "UTF-8":
            lead += f", saved as {self.encoding}"
        if self.command != "check":
            lead += f", with `cix {self.command}`"
        return [(f"{lead}:", self.wrong), ("Corrected:", self.right)]


def add_arguments(parser: ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("code", nargs="?", metavar="CODE", help="such as `undefined-name`; without one, lists them all")
    choice.add_argument("--markdown", action="store_true", help="explain every code, as one Markdown page")


def run(arguments: Namespace) -> int:
    explanations = read_explanations()
    if arguments.markdown:
        print("\n".join([_INTRODUCTION, *map(_as_markdown, explanations.values())]), end="")
        return 0
    if arguments.code is None:
        width = max(map(len, explanations))
        for name, explanation in explanations.items():
            print(f"{name:{width}}  {explanation.summary}")
        return 0
    # A code that is copied from a diagnostic may bring its brackets along.
    name = arguments.code.strip("[] ").lower().replace("_", "-")
    if name not in explanations:
        print(f"cix: there is no code {quoted(arguments.code)}; {_hint(name, list(explanations))}", file=sys.stderr)
        return WRONG_CALL
    print(_as_text(explanations[name]))
    return 0


def read_explanations() -> dict[str, Explanation]:
    table = tomllib.loads(files("cix.cli").joinpath("explanations.toml").read_text(encoding="utf-8"))
    return {name: Explanation(Code(name), **fields) for name, fields in table.items()}


def _hint(name: str, codes: list[str]) -> str:
    near = [code for code in codes if len(name) > 2 and name in code] or closest(name, codes)
    near = near or [code for code in codes if code.partition("-")[0] == name.partition("-")[0]]
    return f"did you mean {' or '.join(f'`{code}`' for code in near)}?" if near else "`cix explain` lists them all"


def _as_text(explanation: Explanation) -> str:
    paragraphs = [f"{explanation.code.value} ({explanation.severity}): {explanation.summary}", explanation.advice]
    for lead, example in explanation.examples():
        paragraphs += [lead, textwrap.indent(example, "    ")]
    return "\n\n".join(paragraphs)


def _as_markdown(explanation: Explanation) -> str:
    language = explanation.file.rpartition(".")[2]
    summary = f"**{explanation.severity.capitalize()}.** {explanation.summary}"
    paragraphs = [f"## {explanation.code.value}", f"{summary}\n{explanation.advice}"]
    for lead, example in explanation.examples():
        paragraphs += [lead, f"```{language}\n{example}\n```"]
    return "\n\n".join(paragraphs) + "\n"
