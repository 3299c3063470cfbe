"""Large workspaces: `python -m benchmarks.workspaces`. A class on one library, and thousands of files that change.

The client watches no files, as Neovim on Linux does not. Fails if a goal is missed.
"""

from __future__ import annotations

import re
import statistics
import sys
import time

from benchmarks.client import Client, expect
from benchmarks.program import Program, generate
from benchmarks.servers import body_edit, median_time, open_file, serving

_LIBRARY_LINES = 5_000
_RUNS = 3
_STUDENT = """\
#include "library.cix"
#define SHELVES NN

long worth(Item_0* stock, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
        sum += value_0(&stock[i], SHELVES % 10);
    }
    return sum;
}

int main() {
    static Item_0 stock[4];
    stock[0].count = SHELVES;
    stock[0].price = 3;
    @out(worth(stock, 4) + audit_0(stock, 4));
    return 0;
}
"""
_WARNING = "void careless() { int unused; }\n"


def main() -> int:
    print("| Programs | First check, s | Of which after start-up | Peak memory, MB | Undoing `/*` in the library, s |")
    print("|--:|--:|--:|--:|--:|")
    runs = [[_check_class(size) for size in (30, 300)] for _ in range(_RUNS)]
    few, many = ([statistics.median(each) for each in zip(*size, strict=True)] for size in zip(*runs, strict=True))
    for size, (whole, checking, memory, undoing) in ((30, few), (300, many)):
        print(f"| {size} | {whole:.2f} | {checking:.2f} | {memory / 1e6:.0f} | {undoing:.2f} |")
    ratios = [large / small for small, large in zip(few, many, strict=True)]
    print(f"| Ratio | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |")

    print("\n| Files | Keystroke, ms | With all that follows, ms | One change on disk, s | Deleting a sixth, s |")
    print("|--:|--:|--:|--:|--:|")
    small, large = _change_files(300), _change_files(3_000)
    for count, (keystroke, total, change, deletions) in ((300, small), (3_000, large)):
        print(f"| {count:,} | {keystroke * 1e3:.2f} | {total * 1e3:.2f} | {change:.2f} | {deletions:.2f} |")

    goals = {
        "the class's time": ratios[0] <= 2.5,
        "the class's memory": ratios[2] <= 1.5,
        "a keystroke's cost": large[1] <= 1.5 * small[1],
        "changes on disk": max(large[2:]) < 1,
    }
    for goal in [goal for goal, is_met in goals.items() if not is_met]:
        print(f"Missed: {goal}")
    return 0 if all(goals.values()) else 1


def _check_class(size: int) -> tuple[float, float, float, float]:
    """Times are the server's processor time, until it has nothing left to do. The library is the open file."""
    # With no `*/` below it, a `/*` hides the whole library.
    library = re.sub(r"(?s)/\*.*?\*/", "// Two\n// lines.", generate(_LIBRARY_LINES).files["main.cix"])
    students = {f"student_{number:03}.cix": _STUDENT.replace("NN", str(number)) for number in range(size)}
    students[max(students)] += _WARNING
    with serving(Program({"library.cix": library, **students})) as client:
        started = client.processor_time()
        open_file(client)
        _expect_codes(client, max(students), ["unused-variable"])
        checked = when_idle(client)
        memory = client.peak_memory()
        top = {"line": 0, "character": 0}
        expect(client.edit(top, 0, "/*")[1], "an error for the open comment", size)
        broken = when_idle(client)
        expect(client.edit(top, 2, "")[1] == [], "the library is whole again", size)
        return checked, checked - started, memory, when_idle(client) - broken


def _change_files(count: int) -> tuple[float, float, float, float]:
    """Each closed file has a warning, which shows when it has been checked and goes when it is deleted."""
    program = generate(300)
    names = [f"folder_{number // 30:03}/file_{number:04}.cix" for number in range(count)]
    with serving(Program(program.files | dict.fromkeys(names, _WARNING))) as client:
        open_file(client)
        _expect_codes(client, names[-1], ["unused-variable"])
        time.sleep(2)  # The watches are set up once the server has started.
        before, version, position = when_idle(client), client.version, program.position("result += 1", 10)
        keystroke = median_time(lambda: body_edit(client, position))
        total = (client.processor_time() - before) / (client.version - version)

        started = time.perf_counter()
        (client.folder / names[0]).write_text("int n = missing;\n")
        _expect_codes(client, names[0], ["undefined-name"])
        change = time.perf_counter() - started

        started, doomed = time.perf_counter(), names[-count // 6 :]
        for name in doomed:
            (client.folder / name).unlink()
        client.until_cleared(doomed)
        return keystroke, total, change, time.perf_counter() - started


def _expect_codes(client: Client, name: str, codes: list[str]) -> None:
    diagnostics = client.until_diagnostics_in(name)[1]
    expect([each["code"] for each in diagnostics] == codes, name, diagnostics)


def when_idle(client: Client) -> float:
    """Waits until the server does next to nothing, and gives its processor time so far."""
    while True:
        before = client.processor_time()
        time.sleep(0.2)
        client.request("benchmark/nothing", {}, expected="error")  # Takes what it has sent, or it would wait for us.
        if client.processor_time() - before < 0.005:
            return before


if __name__ == "__main__":
    sys.exit(main())
