"""What quick fixes, rename and refactorings cost in a small file and in a large one, side by side.

A trial that copies only a slice of the unit should cost the same in both.
"""

from __future__ import annotations

import gc
import os
import time
from collections.abc import Callable
from functools import partial

from benchmarks.program import generate
from cix.ide.core.snapshot import Snapshot
from cix.ide.fixes.quick_fixes import quick_fixes_in_steps
from cix.ide.refactor.catalog import REFACTORINGS, carry_out, offers
from cix.ide.refactor.rename import rename
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.source.steps import finish
from cix.workspace.workspace import Workspace

SIZES = (1_000, 50_000)
LONG_FUNCTION = 5_000
PATH = os.path.abspath("main.cix")

Request = Callable[[Snapshot, Location], object]


def fix(snapshot: Snapshot, at: Location) -> object:
    return finish(quick_fixes_in_steps(snapshot, at))[0][1]


def rename_to(new: str, snapshot: Snapshot, at: Location) -> object:
    return rename(snapshot, snapshot.cursor(at.line, at.column), new)


def listing(is_automatic: bool, snapshot: Snapshot, at: Location) -> object:
    return finish(offers(snapshot, at, REFACTORINGS, is_automatic)) or is_automatic


def resolving(kind: str, snapshot: Snapshot, at: Location) -> object:
    return finish(carry_out(snapshot, at, next(each for each in REFACTORINGS if each.kind.endswith(kind))))


# What takes the place of a statement, with `$` at the cursor or at both ends of a selection; and the request.
CASES: dict[str, tuple[str, Request]] = {
    "fix a misspelling": ("result += $ruonds;", fix),
    "define a function": ("result += $brand_new(rounds);", fix),
    "remove a variable": ("int $idle = rounds++;", fix),
    "rename a local": ("$result += 1;", partial(rename_to, "outcome")),
    "rename a local, with a trial": ("$result += 1;", partial(rename_to, "count")),
    "rename a function, with a trial": ("result += $probe(stock, 0);", partial(rename_to, "discount")),
    "rename a macro": ("result += $ONE;", partial(rename_to, "UNITY")),
}
REFACTORING_CASES: dict[str, tuple[str, Request]] = {
    "list refactorings at a cursor": ("int $step = i + 1; result += step;", partial(listing, True)),
    "list refactorings of a selection": ("result += $i * rounds$;", partial(listing, False)),
    "resolve extract function": ("$result += 1;$", partial(resolving, "extract.function")),
    "resolve inline call": ("result += $value_0(stock, 2);", partial(resolving, "inline.call")),
}


def seconds(lines: int, statement: str, request: Request, function_lines: int = 0) -> float:
    """Times a request. `function_lines` makes the function around the cursor that much longer."""
    program = generate(lines)
    padding = "\n        result += rounds * i;" * function_lines
    marked = "#define ONE 1\n" + program.files[program.root].replace("result += 1;", statement + padding)
    text, start = marked.replace("$", ""), marked.index("$")
    index = LineIndex(text)
    at = Location(PATH, *index.position(start), *index.position(max(start, marked.rindex("$") - 1)))
    workspace = Workspace()
    workspace.open(PATH, text)
    times = []
    for _ in range(3):
        if (statement, request) in REFACTORING_CASES.values():
            # The first request after an edit is the one that finds nothing cached.
            workspace.edit(PATH, at.line + 1, 0, at.line + 1, 0, " ")
        workspace.unit(PATH).diagnostics()
        snapshot, begun = Snapshot(workspace, PATH), time.process_time()
        assert request(snapshot, at)
        times.append(time.process_time() - begun)
    return min(times)


def main() -> None:
    gc.disable()
    print(f"| Request | {SIZES[0]:,} lines | {SIZES[1]:,} lines | Ratio |\n|---|---|---|---|")
    for name, (statement, request) in (CASES | REFACTORING_CASES).items():
        small, large = (seconds(lines, statement, request) for lines in SIZES)
        print(f"| {name} | {small * 1000:.1f} ms | {large * 1000:.1f} ms | {large / small:.1f} |")
        gc.collect()
    print(f"\n| Request | In a function of {LONG_FUNCTION:,} lines |\n|---|---|")
    for name, (statement, request) in REFACTORING_CASES.items():
        print(f"| {name} | {seconds(SIZES[0], statement, request, LONG_FUNCTION) * 1000:.1f} ms |")
        gc.collect()


if __name__ == "__main__":
    main()
