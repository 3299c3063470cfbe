"""Runs each program in `programs/` on each target that it supports, at both levels.

Comments in a program say what to expect. `//> 1, 2` adds two lines of output. `// targets: ...`, `// input: 1, 2`
and `// exit: 3` are optional. The outputs come from gcc for programs that are also C, and from the language's rules.
"""

import re
from pathlib import Path

import pytest

from tests.support.programs import TARGETS, run

PROGRAMS = {
    path.stem: path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob("programs/*.cix"))
}


def stated(text, marker):
    return [value for line in re.findall(f"{marker} (.*)", text) for value in line.split(", ")]


def targets_of(text):
    return " ".join(stated(text, "// targets:")).split() or TARGETS


@pytest.mark.parametrize(
    ("optimize", "checked"), [(False, False), (True, False), (True, None)], ids=["O0", "O1", "memory-checks"]
)
@pytest.mark.parametrize(
    ("name", "target"), [(name, target) for name, text in PROGRAMS.items() for target in targets_of(text)]
)
def test_program(name, target, optimize, checked):
    text = PROGRAMS[name]
    outcome = run(text, target, optimize, checked, stdin="".join(line + "\n" for line in stated(text, "// input:")))
    assert outcome.values == stated(text, "//>")
    assert [str(outcome.exit_code)] == (stated(text, "// exit:") or ["0"])
    assert outcome.findings == []
