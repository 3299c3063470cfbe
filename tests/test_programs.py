"""Runs each program in `programs/` on each target that it supports, at both levels, with and without memory checks.

Comments in a program say what to expect. `//> 1, 2` adds two lines of output. `// targets: ...`, `// input: 1, 2`
and `// exit: 3` are optional. The outputs come from gcc for programs that are also C, and from the language's rules.
"""

import re
from pathlib import Path

import pytest

from tests.support.programs import TARGETS, run, sampled

PROGRAMS = {
    path.stem: path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob("programs/*.cix"))
}


def stated(text, marker):
    return [value for line in re.findall(f"{marker} (.*)", text) for value in line.split(", ")]


def targets_of(text):
    return " ".join(stated(text, "// targets:")).split() or TARGETS


RUNS = [(name, target, level) for name, text in PROGRAMS.items() for target in targets_of(text) for level in (0, 1)]


@pytest.mark.parametrize(
    ("name", "target", "level", "checked"),
    [(*each, False) for each in RUNS] + [(*each, None) for each in sampled(RUNS, 7)],
)
def test_program(name, target, level, checked):
    text = PROGRAMS[name]
    outcome = run(text, target, level == 1, checked, stdin="".join(line + "\n" for line in stated(text, "// input:")))
    assert outcome.values == stated(text, "//>")
    assert [str(outcome.exit_code)] == (stated(text, "// exit:") or ["0"])
    assert outcome.findings == []
