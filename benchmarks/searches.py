"""References and rename in a class of programs on one library: `python -m benchmarks.searches`.

Each program calls the name once, and so do 200 of the library's functions. Fails if a goal is missed.
"""

from __future__ import annotations

import sys

from benchmarks.client import Json, expect
from benchmarks.program import Program
from benchmarks.servers import open_file, serving
from benchmarks.workspaces import when_idle

_SIZES = (30, 300)
_USERS = 200
_PLAIN = "int twice(int n) { return 2 * n; }\n"
_BY_TARGET = f"#ifdef CIX_SPU\nint twice(int n) {{ return n + n; }}\n#else\n{_PLAIN}#endif\n"
_BODY = "    total += total % 7;\n" * 21


def main() -> int:
    print("| The name has | Programs | Locations | References, s | Rename, s | Slowest hover, ms | Added MB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    is_met = True
    for title, definition in (("one definition", _PLAIN), ("one for each target", _BY_TARGET)):
        costs = []
        for size in _SIZES:
            count, finding, renaming, hover, memory = _search(size, definition)
            times = f"{finding:.2f} | {renaming:.2f} | {hover * 1e3:.0f}"
            print(f"| {title} | {size} | {count} | {times} | {memory / 1e6:.0f} |")
            costs.append(max(finding, renaming))
        is_met = is_met and costs[1] <= costs[0] * _SIZES[1] / _SIZES[0]
    if not is_met:
        print("Missed: the time grows faster than the number of programs")
    return 0 if is_met else 1


def _search(size: int, definition: str) -> tuple[int, float, float, float, int]:
    """Gives the number of locations, the server's processor times, the slowest hover, and the growth of its peak."""
    users = [f"int use{n}(int a) {{\n    int total = twice(a);\n{_BODY}    return total;\n}}\n" for n in range(_USERS)]
    student = '#include "library.cix"\nvoid main() {\n    @out(twice(1));\n}\n'
    students = {f"student_{number:03}.cix": student for number in range(size)}
    with serving(Program({"library.cix": "".join(users) + definition, **students})) as client:
        open_file(client)
        at: Json = {"textDocument": client.document, "position": {"line": 1, "character": 17}}
        references = {**at, "context": {"includeDeclaration": True}}
        started, memory = when_idle(client), client.peak_memory()
        count = len(client.request("textDocument/references", references)[1])
        expect(count == _USERS + size + definition.count("twice"), "references", count)
        found = client.processor_time()
        changes = client.request("textDocument/rename", {**at, "newName": "doubled"})[1]["changes"]
        expect(sum(len(edits) for edits in changes.values()) == count, "rename", changes)
        renamed = client.processor_time()
        client.start_request("textDocument/references", references)
        hover = max(client.request("textDocument/hover", at)[0] for _ in range(20))
        return count, found - started, renamed - found, hover, client.peak_memory() - memory


if __name__ == "__main__":
    sys.exit(main())
