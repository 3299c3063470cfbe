"""Follows the manual's first page: its commands, its edits and its debug session."""

import os
import re
import shlex
from pathlib import Path

from cix.cli.main import main

PAGE = (Path(__file__).parents[2] / "docs" / "getting-started.md").read_text("utf-8")
STEP = r"Replace `(\S+)`.*?```c\n(.*?)```|Change\s+`(.*?)` to `(.*?)`|```console\n(.*?)```|(Debug the test)"


def without_counts(text):
    """Drops a profile's numbers, which change with the optimiser."""
    return re.sub(r" *[\d,]+ +[\d.]+% *|^[\d,]+(?= steps)|^ +(?=self|steps)|(?<=self) +", "", text, flags=re.MULTILINE)


def debug(debugger):
    debugger.initialize()
    debugger.send("launch", program=os.path.abspath("tests.cix"), test="test_count_primes")
    debugger.event("initialized")
    source = {"path": os.path.abspath("main.cix")}
    debugger.ask("setBreakpoints", source=source, breakpoints=[{"line": 7, "condition": "n > 1"}])
    debugger.ask("configurationDone")
    for n in "234":
        debugger.event("stopped")
        assert debugger.evaluate("n") == n
        debugger.ask("continue", threadId=1)


def test_getting_started(debugger, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    steps = []
    for file, text, old, new, session, debugs in re.findall(STEP, PAGE, re.DOTALL):
        if file:
            Path(file).write_text(text)
        elif old:
            Path("main.cix").write_text(Path("main.cix").read_text().replace(old, new))
        elif debugs:
            debug(debugger)
        for command, shown in re.findall(r"\$ (.*)\n([^$]*)", session):
            program, *words = shlex.split(command)
            if program == "cd":
                os.chdir(words[0])
                continue
            assert main(words) == int("FAIL" in shown)
            said = "".join(capsys.readouterr()).replace(os.sep, "/")
            assert without_counts(said) == without_counts(shown)
            steps += [int(count.replace(",", "")) for count in re.findall(r"([\d,]+) steps\n", said)]
    assert steps[0] > 2 * steps[1] and any(each.get("event") == "stopped" for each in debugger.messages)
