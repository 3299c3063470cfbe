"""`cix new`."""

from __future__ import annotations

import os
import re
import shlex
from argparse import ArgumentParser, Namespace
from typing import Final

from cix.cli.projects import USUAL_MAIN
from cix.driver.errors import UsageError
from cix.semantics.platform import PLATFORMS
from cix.source.files import FileError, printable, reason_for
from cix.workspace.settings import DEFAULTS, SETTINGS_FILE

# It has no strings, so that it suits every target.
_PROGRAM: Final = """\
/// Adds up the numbers from 1 to `last`.
int sum_to(int last) {
    int sum = 0;
    for (int number = 1; number <= last; number++) {
        sum += number;
    }
    return sum;
}

void main() {
    @out(sum_to(100));
}
"""
_TESTS: Final = f"""\
#include "{USUAL_MAIN}"

void test_sum_to() {{
    @assert(sum_to(0) == 0);
    @assert(sum_to(4) == 10);
}}
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the project's folder, which is made if it is not there")
    parser.add_argument(
        "--target", choices=list(PLATFORMS), default=DEFAULTS.target, help="the machine (default: ironarc)"
    )


def run(arguments: Namespace) -> int:
    folder = arguments.folder or os.curdir
    settings = f'main = "{USUAL_MAIN}"\ntarget = "{arguments.target}"\n'
    texts = {SETTINGS_FILE: settings, USUAL_MAIN: _PROGRAM, "tests.cix": _TESTS}
    files = {os.path.join(folder, name): text for name, text in texts.items()}
    for path in files:
        if os.path.lexists(path):
            raise UsageError(f"will not overwrite {path}: choose another folder")
    made: list[str] = []
    try:
        os.makedirs(folder, exist_ok=True)
        for path, text in files.items():
            with open(path, "x", encoding="utf-8", newline="\n") as file:
                made.append(path)
                file.write(text)
    except OSError as error:
        for path in made:
            os.remove(path)
        raise FileError("make a project in", folder, reason_for(error)) from None
    enter = "" if os.path.samefile(folder, os.curdir) else f"`cd {_quoted(folder)}`, then "
    print(printable(f"Made {', '.join(files)}.\nTry {enter}`cix run` and `cix test`."))
    return 0


def _quoted(path: str) -> str:
    """The path as a word for the user's shell. Windows' `cmd` knows only double quotes."""
    if os.name != "nt":
        return shlex.quote(path)
    return path if re.fullmatch(r"[\w.:/\\-]+", path) else f'"{path}"'
