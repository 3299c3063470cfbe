"""Pins a release: has it write a file in each format, and records what each of them does when it is run.

Copy the `.cix` files and `project` into a folder that is named for the release, and run
`python -m tests.compatibility.record` with that release installed. The folder never changes after that.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

from cix import __version__

NUMBERS = "5\n2.5\n"
# The source, the flags that build it, the file that they write, and the inputs that it is run with.
BUILDS = [
    ("bytes.cix", "--emit exe", "bytes.iexe", [""]),
    ("bytes.cix", "--emit sexpr", "bytes.sexpr", [""]),
    ("old_rules.cix", "--emit sexpr", "old_rules.sexpr", [""]),
    ("cells.cix", "--emit sexpr", "cells.sexpr", [""]),
    ("cells.cix", "-O0", "cells-O0.iasm", [""]),
    ("cells.cix", "-O1", "cells-O1.iasm", [""]),
    ("cells.cix", "-O0 --target spu", "cells-O0.asm", [""]),
    ("cells.cix", "-O1 --target spu", "cells-O1.asm", [""]),
    ("input.cix", "", "input.iasm", ["-47\n5\n", "1\n0\n", "1\n"]),
    ("input.cix", "--emit exe", "input.iexe", ["47\r\n5\r\n"]),
    ("input.cix", "--emit sexpr", "input.sexpr", ["47\n5\n"]),
    ("numbers.cix", "-O0 --target spu-double", "numbers-O0.asm", [NUMBERS]),
    ("numbers.cix", "-O1 --target spu-double", "numbers-O1.asm", [NUMBERS, "1\n200\n"]),
    ("numbers.cix", "--emit tree", "numbers.tree", [NUMBERS, "1\n200\n"]),
    ("numbers.cix", "--emit block-ir", "numbers.ir", [NUMBERS, "1\n200\n"]),
]
SOURCE_COMMANDS = [
    ("run bytes.cix", ""),
    ("run cells.cix --target spu", ""),
    ("run input.cix", "47\n5\n"),
    ("run numbers.cix --target spu-double", NUMBERS),
    ("run project/main.cix", ""),
    ("run project/refused.cix", ""),
    ("run project/spu/main.cix", ""),
]


def result(status, output, errors):
    """What a release promises of a command. A message may be reworded, and a program that runs may gain a warning."""
    codes = re.findall(r"\[([a-z-]+)\]$", errors, re.MULTILINE) if status == 1 else []
    return {"status": status, "output": output, "codes": codes}


def record(folder):
    def cix(command, stdin=""):
        words = [sys.executable, "-m", "cix", *command.split()]
        return subprocess.run(words, cwd=folder, input=stdin, capture_output=True, encoding="utf-8")

    commands = list(SOURCE_COMMANDS)
    for source, flags, name, inputs in BUILDS:
        cix(f"build {source} {flags} -o {name}").check_returncode()
        target = "".join(re.findall(r" --target \S+", flags))
        commands += [(f"run {name}{target}", stdin) for stdin in inputs]
    runs = []
    for command, stdin in commands:
        done = cix(command, stdin)
        runs.append({"command": command, "input": stdin, "result": result(done.returncode, done.stdout, done.stderr)})
    (folder / "results.json").write_text(json.dumps(runs, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(__file__).parent / __version__)
