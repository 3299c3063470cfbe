"""Scores Cix against C's tools on planted bugs: `python -m benchmarks.planted_bugs`.

The programs in `bugs/` are model-written. `// Mend: text` marks a faulty line and gives its correction, and `// Here`
marks another line at which the fault may fairly be reported. Each program is given the input 5.
"""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.client import Client, expect
from benchmarks.program import Program
from benchmarks.servers import command_for
from cix import api
from cix.execution.running import STEP_LIMIT

INPUT = "5\n"
WARNINGS = ["-Wall", "-Wextra"]
_MEND = re.compile(r"^( *).*// Mend: (.*)$", re.MULTILINE)
_C_HEADER = """\
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef unsigned uint;
static inline int in(void) { int n = 0; return scanf("%d", &n) == 1 ? n : 0; }
static inline void out(long n) { printf("%ld\\n", n); }
"""
# Each twin keeps the lines of its original.
_TO_C = [
    (r"#include <std/memory.cix>", '#include "twin.h"'),
    (r"struct (\w+) \{", r"typedef struct \1 \1; struct \1 {"),
    (r"@in\(\)", "in()"),
    (r'@out\(("[^;]*)\);', r"puts(\1);"),
    (r"@out\(", "out("),
    (r"\bmemory_copy\b", "memcpy"),
    (r"\bmemory_fill\b", "memset"),
    (r"\bmemory_compare\b", "memcmp"),
    (r'\bbyte\b(?=.*")', "char"),
    (r"\bbyte\b", "unsigned char"),
]


@dataclass(frozen=True)
class Bug:
    family: str
    name: str
    source: str

    def mended(self) -> str:
        return _MEND.sub(lambda match: match[1] + match[2], self.source)

    def lines(self) -> set[int]:
        return {number for number, line in enumerate(self.source.splitlines(), 1) if re.search("// (Mend|Here)", line)}


def bugs() -> list[Bug]:
    return [
        Bug(path.stem, name, "#include <std/memory.cix>\n" + source)
        for path in sorted(Path(__file__).with_name("bugs").glob("*.toml"))
        for name, source in tomllib.loads(path.read_text(encoding="utf-8")).items()
    ]


def twin(source: str) -> str:
    source = re.sub(" *//.*", "", source)
    for pattern, replacement in _TO_C:
        source = re.sub(pattern, replacement, source)
    return source


# Cix must name a marked line, and must say nothing of the mended program.


def cix_verdicts(bug: Bug) -> tuple[bool, bool, str]:
    """Says whether the bug is caught while typing and while running, and gives the mended program's output."""
    expect(not (found := api.check("bug.cix", text=bug.mended())), f"{bug.name}, mended", found)
    mended = api.run("bug.cix", text=bug.mended(), stdin=INPUT)
    expect(mended.status == "halted" and not mended.warnings, f"{bug.name}, mended", mended)
    messages = api.check("bug.cix", text=bug.source)
    is_warned = any(message.line in bug.lines() for message in messages)
    if any(message.severity == "error" for message in messages):
        return is_warned, False, mended.stdout
    outcome = api.run("bug.cix", text=bug.source, stdin=INPUT, max_steps=1_000_000)
    # Running out of steps is no catch, as a sanitised program that hangs is none.
    reports = [*outcome.warnings, *([outcome.error or ""] if outcome.status != STEP_LIMIT else [])]
    places = [re.search(r"bug\.cix:(\d+)", report) for report in reports]
    return is_warned, any(place is not None and int(place[1]) in bug.lines() for place in places), mended.stdout


# A rival needs only to say something, anywhere, that it does not say of the mended twin.


def _gcc(folder: Path, text: str, flags: list[str]) -> set[str]:
    (folder / "bug.c").write_text(text)
    result = subprocess.run(["gcc", *flags, "bug.c"], cwd=folder, capture_output=True, text=True, check=False)
    expect(result.returncode == 0, "a twin does not compile", result.stderr)
    return {" ".join(each) for each in re.findall(r":(\d+):\d+: warning: .*\[(-W.*)\]", result.stderr)}


def gcc(folder: Path, text: str) -> set[str]:
    return _gcc(folder, text, [*WARNINGS, "-O2", "-c"])


def analyzer(folder: Path, text: str) -> set[str]:
    """It runs at both levels, since the optimiser may remove a fault before the analyser sees it."""
    return set().union(*[_gcc(folder, text, [*WARNINGS, level, "-fanalyzer", "-c"]) for level in ("-O0", "-O2")])


def clangd(folder: Path, text: str) -> set[str]:
    program = Program({"bug.c": text})
    command = [each for each in command_for(program) if each != "--clang-tidy=false"]
    with Client(command, folder, program) as client:
        return {f"{each['range']['start']['line']} {each.get('code')}" for each in client.open()[1]}


def sanitized(folder: Path, text: str) -> tuple[bool, str]:
    """Says whether AddressSanitizer, with its leak check, or UBSan reports anything. Also gives the output."""
    _gcc(folder, text, ["-g", "-O0", "-fsanitize=address,undefined", "-o", "bug"])
    options = {"ASAN_OPTIONS": "detect_leaks=1:detect_stack_use_after_return=1:symbolize=0"}
    try:
        run = subprocess.run(
            [folder / "bug"], input=INPUT, env=options, capture_output=True, text=True, timeout=5, check=False
        )
    except subprocess.TimeoutExpired:
        return False, ""
    return "Sanitizer" in run.stderr or "runtime error" in run.stderr, run.stdout


def verdicts(bug: Bug, folder: Path) -> dict[str, bool]:
    faulty, mended = twin(bug.source), twin(bug.mended())
    typing, running, output = cix_verdicts(bug)
    expect((result := sanitized(folder, mended)) == (False, output), f"{bug.name}: the mended twins differ", result)

    def catches(tool: Callable[[Path, str], set[str]]) -> bool:
        found = tool(folder, faulty)
        return bool(found and found - tool(folder, mended))

    rivals = {
        "gcc": catches(gcc),
        "gcc -fanalyzer": catches(analyzer),
        "clangd": catches(clangd),
        "ASan and UBSan": sanitized(folder, faulty)[0],
    }
    ours = {"Cix": typing or running, "while typing": typing, "while running": running}
    return {**ours, **rivals, "Any of the four": any(rivals.values())}


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        (folder / "twin.h").write_text(_C_HEADER)
        (folder / "compile_flags.txt").write_text("\n".join(WARNINGS))
        results = {bug: verdicts(bug, folder) for bug in bugs()}
    tools = list(next(iter(results.values())))
    rivals = tools[3:-1]
    print(f"| Bugs | Planted | {' | '.join(tools)} |\n|---|{'--:|' * (len(tools) + 1)}")
    for family in [*dict.fromkeys(bug.family for bug in results), "all"]:
        rows = [row for bug, row in results.items() if family in (bug.family, "all")]
        scores = {tool: sum(row[tool] for row in rows) for tool in tools}
        print(f"| {family.capitalize()} | {len(rows)} | {' | '.join(map(str, scores.values()))} |")
    for bug, row in results.items():
        if not row["Cix"]:
            print(f"- `{bug.name}` is caught by: {', '.join(tool for tool in rivals if row[tool]) or 'none'}")
    return int(scores["Cix"] <= max(scores[tool] for tool in rivals))


if __name__ == "__main__":
    sys.exit(main())
