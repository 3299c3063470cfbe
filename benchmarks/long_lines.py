"""A whole program on one line: what a character outside ASCII adds, and how the time grows with the line."""

from __future__ import annotations

import os
import subprocess
import sys

from benchmarks import servers
from benchmarks.building import CIX
from benchmarks.client import expect
from benchmarks.program import Program

FUNCTIONS = 2_000
MAX_RATIO = 2.0
_REQUESTS = {
    "Outline": "documentSymbol",
    "Semantic tokens": "semanticTokens/full",
    "Code lenses": "codeLens",
    "1,000 selection ranges at its end": "selectionRange",
}


def times(functions: int, character: str) -> dict[str, float]:
    """Gives the processor time for each kind of work. Every function has a warning."""
    line = "".join(f"int f{number}(int a) {{ int unused; return a + {number}; }} " for number in range(functions))
    with servers.serving(Program({"main.cix": f"/* {character} */ {line}\n"})) as client:
        started = client.processor_time()
        expect(len(client.open()[1]) == functions, "a warning for each function", None)
        found = {"Open, to diagnostics": client.processor_time() - started}
        ends = {"positions": [{"line": 0, "character": len(line)}] * 1_000}
        for name, method in _REQUESTS.items():
            started = client.processor_time()
            params = {"textDocument": client.document, **(ends if method == "selectionRange" else {})}
            expect(client.request(f"textDocument/{method}", params)[1], name, None)
            found[name] = client.processor_time() - started
        started = _time_of_children()
        said = subprocess.run([CIX, "check", "main.cix"], cwd=client.folder, capture_output=True, check=False).stdout
        found["`cix check`"] = _time_of_children() - started
        expect(b"unused-variable" in said, "the warnings", said)
    return found


def _time_of_children() -> float:
    return os.times().children_user + os.times().children_system


def main() -> int:
    cases = [(FUNCTIONS, "x"), (FUNCTIONS, "😀"), (4 * FUNCTIONS, "😀")]
    rounds = [[times(*case) for case in cases] for _ in range(3)]
    print(
        "| Work | In ASCII, s | With an emoji, over that | Four times as long, for each function |\n|---|--:|--:|--:|"
    )
    worst = 0.0
    for name in rounds[0][0]:
        plain, wide, long = (min(each[case][name] for each in rounds) for case in range(3))
        print(f"| {name} | {plain:.2f} | {wide / plain:.2f} | {long / wide / 4:.2f} |")
        worst = max(worst, wide / plain, long / wide / 4)
    return int(worst > MAX_RATIO)


if __name__ == "__main__":
    sys.exit(main())
