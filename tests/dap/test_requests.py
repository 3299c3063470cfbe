"""Each request's translation. What the debugger itself does is tested in `tests/execution`."""

import base64

import pytest

PROGRAM = """\
struct Point { int x; int y; }
int numbers[1000];

int square(int n) {
    return n * n; // square
}

int negate(int n) {
    return -n; // negate
}

int main() {
    Point p = {3, 4}; // first
    // blank
    numbers[700] = square(p.x) + negate(p.y); // both
    p.y = 9; // write
    @out(p.y); // print
    return p.x;
}
"""


def test_breakpoints_on_empty_lines_functions_and_instructions(debugger):
    debugger.stop_at(PROGRAM, stopOnEntry=True)
    assert debugger.break_at("blank")[0]["line"] == debugger.lines["both"]
    placed = debugger.ask("setFunctionBreakpoints", breakpoints=[{"name": "negate"}, {"name": "absent"}])["breakpoints"]
    assert [each["verified"] for each in placed] == [True, False]
    assert debugger.move("continue") == ("breakpoint", "both")
    pc = debugger.frames()[0]["instructionPointerReference"]
    assert debugger.move("continue") == ("function breakpoint", "negate")
    debugger.break_at()
    debugger.ask("setInstructionBreakpoints", breakpoints=[{"instructionReference": pc}])
    assert debugger.move("reverseContinue") == ("instruction breakpoint", "both")


def test_a_data_breakpoint_and_the_last_write_of_a_row(debugger):
    debugger.stop_at(PROGRAM, "both")
    point = debugger.variables(debugger.scope())["p"]["variablesReference"]
    assert debugger.ask("dataBreakpointInfo", name="1 + 2")["dataId"] is None
    id = debugger.ask("dataBreakpointInfo", variablesReference=point, name="y")["dataId"]
    placed = debugger.ask("setDataBreakpoints", breakpoints=[{"dataId": "old"}, {"dataId": id}])["breakpoints"]
    assert [each["verified"] for each in placed] == [False, True]
    assert (debugger.move("continue")[0], debugger.evaluate("p.y")) == ("data breakpoint", "9")

    debugger.ask("setDataBreakpoints", breakpoints=[])
    numbers = debugger.variables(debugger.scope("Globals"))["numbers"]["variablesReference"]
    assert debugger.move("cix/lastWrite", variablesReference=numbers, name="[700]")[1] == "both"
    assert debugger.evaluate("numbers[700]") == "0"


def test_step_in_targets_frames_in_pages_and_the_returned_value(debugger):
    debugger.stop_at(PROGRAM, "both")
    targets = debugger.ask("stepInTargets", frameId=debugger.frames()[0]["id"])["targets"]
    assert ["square" in targets[0]["label"], "negate" in targets[1]["label"]] == [True, True]
    assert debugger.move("stepIn", targetId=targets[1]["id"]) == ("step", "negate")
    pages = [debugger.ask("stackTrace", threadId=1, startFrame=start, levels=1) for start in range(3)]
    assert [[frame["name"] for frame in page["stackFrames"]] for page in pages] == [["negate(n = 4)"], ["main()"], []]
    assert pages[0]["totalFrames"] == 2
    debugger.move("stepOut")
    assert list(debugger.values("Returned").values()) == ["-4"]


def test_the_consoles_commands_go_backwards(debugger):
    debugger.stop_at(PROGRAM, "write")
    for command, line in [(":back", "both"), (":reverse", "first")]:
        debugger.type(command)
        debugger.event("continued")
        debugger.event("stopped")
        assert debugger.where() == line


def test_arrays_come_in_pages(debugger):
    debugger.stop_at(PROGRAM, "print")
    numbers = debugger.variables(debugger.scope("Globals"))["numbers"]
    assert numbers["indexedVariables"] == 1000
    reference = numbers["variablesReference"]
    page = debugger.variables(reference, filter="indexed", start=699, count=2)
    assert [(each["evaluateName"], each["value"]) for each in page.values()] == [
        ("numbers[699]", "0"),
        ("numbers[700]", "5"),
    ]
    assert debugger.variables(reference, filter="named") == debugger.variables(reference, start=1000) == {}


def test_only_the_console_and_the_setters_change_the_program(debugger):
    debugger.stop_at(PROGRAM, "print", capabilities={"supportsInvalidatedEvent": True})
    assert debugger.evaluate("square(p.y)", "hover") == "81"
    assert "change" in debugger.refusal("evaluate", expression="p.x = 1", context="hover")
    assert debugger.type("p.y = 20") == "20"
    debugger.event("invalidated")
    assert debugger.ask("setExpression", expression="p.x", value="6")["value"] == "6"
    assert (debugger.finish(), debugger.output()) == (6, "20\n")


def test_a_result_in_the_console_outlives_its_stop(debugger):
    debugger.stop_at(PROGRAM, "write")
    reference = debugger.ask("evaluate", expression="p", context="repl")["variablesReference"]
    debugger.move("next")
    assert debugger.variables(reference)["x"]["value"] == "3"


def test_completions(debugger):
    def labels(text):
        return [
            each["label"] for each in debugger.ask("completions", text=text + " + 1", column=len(text) + 1)["targets"]
        ]

    debugger.stop_at(PROGRAM, "print")
    assert (labels("p."), labels(":last p."), labels(":re")) == (["x", "y"], ["x", "y"], [":reverse", ":replay"])
    assert "numbers" in labels("2 * num")


@pytest.mark.parametrize(("target", "size"), [("ironarc", 4), ("spu", 4), ("spu-double", 8)])
def test_memory_is_read_and_written_as_bytes(debugger, target, size):
    debugger.stop_at(PROGRAM, "print", target=target, capabilities={"supportsMemoryEvent": True})
    x, y = debugger.variables(debugger.variables(debugger.scope())["p"]["variablesReference"]).values()
    read = debugger.ask("readMemory", memoryReference=x["memoryReference"], offset=size, count=size)
    assert read["address"] == y["memoryReference"] and len(base64.b64decode(read["data"])) == size
    debugger.ask("writeMemory", memoryReference=x["memoryReference"], data=read["data"])
    assert debugger.evaluate("p.x") == "9"
    debugger.ask("setExpression", expression="p.y", value="1")
    while (change := debugger.event("memory"))["memoryReference"] != y["memoryReference"]:
        pass
    assert change["count"] == size
    assert debugger.ask("readMemory", memoryReference=hex(1 << 40), count=8)["unreadableBytes"] == 8


def test_the_assembly_is_that_which_runs(debugger):
    debugger.stop_at(PROGRAM, "square", target="spu")
    shown = debugger.ask("cix/assembly", frameId=debugger.frames()[1]["id"])
    assert shown["text"].split("\n")[shown["line"]].split() == ["CALL", "square$"]
    [entry] = [each for each in shown["sourceMap"] if each["line"] == shown["line"]]
    assert (entry["uri"], entry["range"]["start"]["line"] + 1) == (str(debugger.path), debugger.lines["both"])
