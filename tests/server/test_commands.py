import re

import pytest
from pygls.exceptions import JsonRpcException

from cix.semantics.platform import PLATFORMS
from cix.targets import catalog
from cix.targets.machine import HALTED, MemoryConsole
from tests.support.editor import start_editor
from tests.support.reference import reference_file

URI = "untitled:program"
PROGRAM = """\
int square(int n) {
    return n * n;
}
int main() {
    @out(square(@in()));
    return 3;
}
"""


def run_assembly(text, target):
    console = MemoryConsole()
    machine = catalog.load(catalog.assemble(PLATFORMS[target], text), console)
    machine.run(1_000_000)
    assert machine.status == HALTED
    return console.output()


@pytest.mark.parametrize("target", ["ironarc", "spu"])
async def test_the_integer_spus_own_example_gives_89(target):
    description = reference_file("seeds/002_597fecbbc3fc29bc.txt").read_text(encoding="utf-8")
    source = re.search(r"int fib\(int n\).*?(?=```)", description, re.DOTALL).group()
    async with start_editor() as editor:
        editor.open(URI, source.replace("return 0;", "@out(f); return 0;"))
        for optimize in (False, True):
            result = await editor.command("cix.emitAssembly", uri=URI, target=target, optimize=optimize)
            assert (result["target"], result["errors"]) == (target, [])
            assert run_assembly(result["text"], target) == "89\n"


async def test_assembly_follows_unsaved_edits_and_maps_to_the_source():
    async with start_editor() as editor:
        editor.open(URI, PROGRAM)
        editor.change(URI, (4, 16), (4, 21), "12")
        result = await editor.command("cix.emitAssembly", uri=URI, optimize=False)
        assert run_assembly(result["text"], "ironarc") == "144\n"
        lines = result["text"].split("\n")
        mapped = [entry for entry in result["sourceMap"] if "mult" in lines[entry["line"]]]
        assert [(entry["uri"], entry["range"]["start"]["line"]) for entry in mapped] == [(URI, 1)]

        one = await editor.command("cix.emitAssembly", uri=URI, position={"line": 1, "character": 0})
        assert {entry["range"]["start"]["line"] for entry in one["sourceMap"]} <= {0, 1, 2}
        assert "n * n" in one["text"] and "main" not in one["text"]
        assert "%n.0 * %n.0" in (await editor.command("cix.emit", uri=URI, format="ir", optimize=0))["text"]

        editor.change(URI, (3, 0), (7, 0), "")
        assert "n * n" in (await editor.command("cix.emitAssembly", uri=URI))["text"]
        editor.change(URI, (1, 11), (1, 12), "m")
        broken = await editor.command("cix.emitAssembly", uri=URI)
        [error] = broken["errors"]
        assert (broken["text"], error["range"]["start"], error["message"]) == (
            None,
            {"line": 1, "character": 11},
            "`m` is not defined",
        )


async def test_running():
    async with start_editor() as editor:
        editor.open(URI, PROGRAM)
        for target, printed in [("ironarc", "49\n"), ("spu-double", "49.000000\n")]:
            result = await editor.command("cix.run", uri=URI, target=target, stdin="7\n")
            assert result | {"steps": result["steps"] > 0} == {
                "status": "halted",
                "stdout": printed,
                "exitCode": 3,
                "steps": True,
                "errors": [],
                "warnings": [],
                "frame": None,
            }
        starved = await editor.command("cix.run", uri=URI)
        assert (starved["exitCode"], starved["errors"][0]["range"]["start"]["line"]) == (70, 4)
        assert (await editor.command("cix.run", uri=URI, stdin="7\n", maxSteps=5))["status"] == "step_limit"
        assert (await editor.command("cix.run", uri=URI, target="spu"))["status"] == "build_error"

        editor.open("untitled:loud", f'void main() {{ while (1) @out("{"x" * 5000}"); }}')
        loud = await editor.command("cix.run", uri="untitled:loud")
        assert (loud["status"], len(loud["stdout"])) == ("output_limit", 1 << 20)


async def test_a_run_checks_memory_unless_told_not_to():
    async with start_editor() as editor:
        editor.open(URI, "#include <std/memory.cix>\nint main() {\n*(int*)malloc(8) = 1;\nreturn *(int*)@in(); }")
        [error] = (await editor.command("cix.run", uri=URI, stdin="0\n"))["errors"]
        assert error["message"].startswith("use of a null pointer") and error["range"]["start"]["line"] == 3
        result = await editor.command("cix.runAndShow", uri=URI, stdin="100\n")
        [warning] = result["warnings"]
        assert warning["message"].startswith("leak") and warning["range"]["start"]["line"] == 2
        result = await editor.command("cix.run", uri=URI, stdin="0\n", checked=False)
        assert (result["status"], result["warnings"]) == ("halted", [])


async def test_bad_arguments_are_refused_with_the_reason():
    async with start_editor() as editor:
        editor.open(URI, PROGRAM)
        for name, argument, reason in [
            ("cix.emitAssembly", {}, "uri"),
            ("cix.emitAssembly", {"uri": URI, "target": "x86"}, "ironarc, spu"),
            ("cix.emitAssembly", {"uri": URI, "position": {"line": -1}}, "position"),
            ("cix.emit", {"uri": URI, "format": "exe"}, "asm"),
            ("cix.run", {"uri": URI, "maxSteps": "many"}, "maxSteps"),
            ("cix.run", {"uri": "file:///absent/main.cix"}, "cannot read"),
            ("cix.nope", {}, "no command"),
        ]:
            with pytest.raises(JsonRpcException, match=reason):
                await editor.command(name, **argument)


async def test_each_stage_before_the_ir_has_a_source_map_and_follows_the_position():
    async with start_editor() as editor:
        editor.open(URI, PROGRAM)
        for kind in ["preprocessed", "tokens", "statements", "postfix", "ast", "scopes", "sexpr"]:
            result = await editor.command("cix.emit", uri=URI, format=kind, position={"line": 1, "character": 5})
            lines = {entry["range"]["start"]["line"] for entry in result["sourceMap"]}
            assert lines and lines <= {0, 1, 2} and "@out" not in result["text"]
        assert (await editor.command("cix.emit", uri=URI, format="ast", dot=True))["text"].startswith("digraph")
        editor.open("untitled:broken", "int x = missing + 1;")
        assert "missing 1 +" in (await editor.command("cix.emit", uri="untitled:broken", format="postfix"))["text"]
