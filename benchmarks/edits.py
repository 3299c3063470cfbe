"""What quick fixes and rename cost in a small file and in a large one, side by side.

A trial that copies only a slice of the unit should cost the same in both.
"""

from __future__ import annotations

import gc
import os
import time

from benchmarks.program import generate
from cix.ide.core.snapshot import Snapshot
from cix.ide.fixes.quick_fixes import quick_fixes
from cix.ide.refactor.rename import rename
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.workspace.workspace import Workspace

SIZES = (1_000, 50_000)
PATH = os.path.abspath("main.cix")
# What takes the place of a statement, with `$` at the cursor; and the new name, for a rename.
CASES = {
    "fix a misspelling": ("result += $ruonds;", None),
    "define a function": ("result += $brand_new(rounds);", None),
    "remove a variable": ("int $idle = rounds++;", None),
    "rename a local": ("$result += 1;", "outcome"),
    "rename a local, with a trial": ("$result += 1;", "count"),
    "rename a function, with a trial": ("result += $probe(stock, 0);", "discount"),
    "rename a macro": ("result += $ONE;", "UNITY"),
}


def seconds(lines: int, statement: str, new: str | None) -> float:
    program = generate(lines)
    marked = "#define ONE 1\n" + program.files[program.root].replace("result += 1;", statement)
    line, column = LineIndex(marked).position(marked.index("$"))
    workspace = Workspace()
    workspace.open(PATH, marked.replace("$", ""))
    workspace.unit(PATH).diagnostics()
    times = []
    for _ in range(3):
        snapshot, start = Snapshot(workspace, PATH), time.process_time()
        if new is None:
            assert quick_fixes(snapshot, Location(PATH, line, column, line, column))[0][1]
        else:
            assert rename(snapshot, snapshot.cursor(line, column), new)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    gc.disable()
    print(f"| Request | {SIZES[0]:,} lines | {SIZES[1]:,} lines | Ratio |\n|---|---|---|---|")
    for name, (statement, new) in CASES.items():
        small, large = (seconds(lines, statement, new) for lines in SIZES)
        print(f"| {name} | {small * 1000:.1f} ms | {large * 1000:.1f} ms | {large / small:.1f} |")
        gc.collect()


if __name__ == "__main__":
    main()
