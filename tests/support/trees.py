"""Tree files in a short notation, and running foreign files."""

import re

from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.execution.running import Run
from cix.targets.machine import MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.programs import Outcome


def tree_file(notation):
    """`(n left right)` is operator n, `-` nil, `#4` a number and a word a name.

    `[a b]` is a list of commands, and `{a b}` one of arguments or parameters.
    """
    names, pieces, open_lists = {}, [], []
    for token in re.findall(r"\(\d+|[][{})]|[^][{}()\s]+", notation):
        if open_lists and open_lists[-1] and token not in "]}":
            open_lists[-1][1] += 1
            pieces.append(f"(1, {open_lists[-1][0]}, ")
        if token in "[{":
            open_lists.append([1 if token == "[" else 15, 0])
        elif token in "]}":
            pieces.append("(nil)" + ")" * open_lists.pop()[1])
        elif token == ")":
            open_lists.pop()
            pieces.append(")")
        elif token[0] == "(":
            open_lists.append(None)
            pieces.append(f"(1, {token[1:]}, ")
        elif token == "-":
            pieces.append("(nil)")
        elif token[0] == "#":
            pieces.append(f"(2, {token[1:]}, (nil) (nil))")
        else:
            pieces.append(f"(3, {names.setdefault(token, len(names))}, (nil) (nil))")
    return "\n".join(["".join(pieces), *names]) + "\n"


def scope_depth(content):
    """The most scopes that a function of a tree file nests in its body, counted from the text alone."""
    depths, deepest = [], 0
    for token in re.findall(r"\(1, \d+,|[()]", re.sub(r'\{"[^"]*"[^}]*\}, ', "", content.partition("\n")[0])):
        if token == ")":
            depths.pop()
        else:
            is_scope = token in ("(1, 60,", "(1, 61,", "(1, 63,", "(1, 64,", "(1, 69,")
            depths.append((depths[-1] if depths else 0) + is_scope)
            deepest = max(deepest, depths[-1])
    return deepest


def open_file(path, content, documented=False, optimize=True):
    path.write_bytes(content if isinstance(content, bytes) else content.encode("cp1251"))
    inputs = Inputs(Workspace(Settings()))
    inputs.documented_numbering = documented
    return inputs.open(str(path), Settings(optimize=optimize))


def run_file(path, content, stdin="", documented=False, optimize=True):
    console = MemoryConsole(stdin)
    running = Run(link(open_file(path, content, documented, optimize)), console, 50_000_000)
    running.finish()
    return Outcome(console.output(), running.status, running.exit_code(), running.machine.steps, running.failure())
