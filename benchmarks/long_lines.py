"""A whole program on one line: what a character outside ASCII adds, and how the time grows with the line."""

from __future__ import annotations

import subprocess
import sys
import time

from benchmarks import servers
from benchmarks.building import CIX
from benchmarks.client import expect
from benchmarks.program import Program

FUNCTIONS = 2_000
MAX_RATIO = 2.0
_REQUESTS = {"Outline": "documentSymbol", "Semantic tokens": "semanticTokens/full", "Code lenses": "codeLens"}


def times(functions: int, character: str) -> dict[str, float]:
    """Gives the seconds for each kind of work. Every function has a warning."""
    line = "".join(f"int f{number}(int a) {{ int unused; return a + {number}; }} " for number in range(functions))
    with servers.serving(Program({"main.cix": f"/* {character} */ {line}\n"})) as client:
        seconds, diagnostics = client.open()
        expect(len(diagnostics) == functions, "a warning for each function", diagnostics)
        found = {"Open, to diagnostics": seconds}
        for name, method in _REQUESTS.items():
            found[name], answer = client.request(f"textDocument/{method}", {"textDocument": client.document})
            expect(answer, name, answer)
        end = {"line": 0, "character": len(line)}
        request = {"textDocument": client.document, "positions": [end] * 1_000}
        found["1,000 selection ranges at its end"] = client.request("textDocument/selectionRange", request)[0]
        started = time.perf_counter()
        said = subprocess.run([CIX, "check", "main.cix"], cwd=client.folder, capture_output=True, check=False).stdout
        found["`cix check`"] = time.perf_counter() - started
        expect(b"unused-variable" in said, "the warnings", said)
    return found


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
