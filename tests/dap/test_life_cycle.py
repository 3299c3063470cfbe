"""Starting, restarting and ending, and requests that are wrong."""

import subprocess
import sys

import pytest

from tests.support.adapter import SCHEMA, check_against_schema
from tests.support.reference import reference_file
from tests.support.wire import frame

ENDLESS = 'void main() {\n    int n = 0;\n    @out("going");\n    while (true) { n++; } // loop\n}\n'
SHORT = "int main() {\n    int n = 1; // first\n    @out(n); // print\n    return 4;\n}\n"
CRASH = "int main() {\n    int zero = 0;\n    return 1 / zero; // divide\n}\n"


def test_the_schema_refuses_a_malformed_message():
    from jsonschema import ValidationError

    reference_file(SCHEMA)
    message = {"seq": 1, "type": "event", "event": "stopped", "body": {"reason": "step"}}
    check_against_schema(message)
    with pytest.raises(ValidationError, match="reason"):
        check_against_schema(message | {"body": {}})


def test_the_adapter_starts_without_the_language_servers_libraries():
    code = (
        "import sys, cix_dap.loop; print([name for name in ('pygls', 'lsprotocol', 'cix.ide') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_bad_requests_get_clear_replies_and_harm_nothing(debugger):
    assert "`initialize` must come first" in debugger.refusal("threads")
    debugger.save(SHORT)
    debugger.initialize()
    program = str(debugger.path)
    for command, arguments, reason in [
        ("initialize", {}, "already"),
        ("fly", {}, "no request `fly`"),
        ("next", {}, "no program"),
        ("launch", {}, "`program` is missing"),
        ("launch", {"program": 3}, "`program` must be a string"),
        ("launch", {"program": program + "x.cix"}, "main.cixx.cix"),
        ("launch", {"program": "a\0.cix"}, "cannot read"),
        ("launch", {"program": str(debugger.folder)}, "what kind of file"),
        ("launch", {"program": program, "target": "z80"}, "`target` must be one of"),
        ("launch", {"program": program, "memory": 0}, "the memory must have"),
        ("launch", {"program": program, "storage": "absent.bin"}, "absent.bin"),
        ("launch", {"program": program, "console": "tty"}, "`console` must be"),
    ]:
        assert reason in debugger.refusal(command, **arguments)

    debugger.send("launch", program=program, stopOnEntry=True, unknown="is ignored")
    debugger.ask("configurationDone")
    assert debugger.event("stopped")["reason"] == "entry"
    stale = debugger.scope()
    debugger.move("next")
    for command, arguments, reason in [
        ("launch", {"program": program}, "already"),
        ("variables", {"variablesReference": stale}, "at this stop"),
        ("variables", {"variablesReference": debugger.scope(), "start": -1}, "negative"),
        ("scopes", {"frameId": 999}, "no frame 999"),
        ("setBreakpoints", {"source": {"path": program}, "breakpoints": [7]}, "`breakpoints[0]` must be an object"),
        ("setVariable", {"variablesReference": debugger.scope(), "name": "m", "value": "1"}, "no `m`"),
        ("stepIn", {"targetId": 9}, "no step-in target"),
        ("evaluate", {"expression": "missing + 1"}, "`missing`"),
        ("evaluate", {"expression": ":jump"}, ":back"),
        ("readMemory", {"memoryReference": "here", "count": 1}, "must be an address"),
        ("disassemble", {"memoryReference": "0", "instructionCount": 1 << 30}, "no more than"),
        ("exceptionInfo", {}, "run-time error"),
    ]:
        assert reason in debugger.refusal(command, **arguments)
    for garbage in (b"{", b"[1]", b"\xff", b'{"seq": "one"}', b"[" * 100_000):
        debugger.write(frame(garbage))
    assert not debugger.response(debugger.post({"type": "request", "command": "next", "arguments": []}))["success"]
    assert debugger.output("console").count("ignored") == 5
    assert debugger.finish() == 4


def test_a_program_with_errors_is_refused_with_all_of_them(debugger):
    debugger.save("int main() {\n    /* 😀 */ one = 1;\n    return two;\n}\n")
    debugger.initialize()
    assert debugger.refusal("launch", program=str(debugger.path)).startswith("main.cix:2:13: error: `one`")
    places = [each["body"] for each in debugger.messages if each.get("event") == "output"]
    assert [(each["line"], each["column"]) for each in places] == [(2, 14), (3, 12)]


@pytest.mark.parametrize("way", ["disconnect", "end of input"])
def test_the_adapter_ends_with_its_client_while_the_program_runs(debugger, way):
    debugger.start(ENDLESS)
    debugger.wait_for_output("going")
    if way == "disconnect":
        debugger.ask("disconnect")
        debugger.event("terminated")
    else:
        debugger.process.stdin.close()
    assert debugger.exit_status() == 0


def test_a_running_program_takes_a_pause_a_breakpoint_and_terminate(debugger):
    debugger.start(ENDLESS)
    debugger.wait_for_output("going")
    assert debugger.refusal("stackTrace", threadId=1) == "notStopped"
    assert debugger.move("pause") == ("pause", "loop")
    debugger.ask("continue", threadId=1)
    debugger.break_at("loop")
    assert debugger.event("stopped")["reason"] == "breakpoint"
    debugger.break_at()
    debugger.ask("continue", threadId=1)
    debugger.ask("terminate")
    debugger.event("terminated")


def test_without_debugging_nothing_stops(debugger):
    debugger.start(CRASH, "divide", noDebug=True, stopOnEntry=True, filters=["end"])
    assert debugger.end() == 70
    assert "main.cix:3:" in debugger.output("stderr") and "run-time error" in debugger.output("stderr")


def test_the_end_can_be_left_backwards(debugger):
    debugger.stop_at(SHORT, "print", filters=["end"])
    debugger.ask("continue", threadId=1)
    assert debugger.event("stopped")["description"] == "Ended with status 4"
    assert [frame["name"] for frame in debugger.frames()] == ["(the program has ended)"]
    assert debugger.move("reverseContinue") == ("breakpoint", "print")
    assert debugger.move("continue")[0] == "end"
    assert (debugger.finish(), debugger.output()) == (4, "1\n")


def test_a_run_that_nobody_looks_at_just_ends(debugger):
    debugger.start(SHORT, filters=["end"])
    assert debugger.end() == 4


def test_a_restart_builds_the_saved_source_and_keeps_the_breakpoints(debugger):
    first = debugger.stop_at(SHORT, "print")
    debugger.save(SHORT.replace("= 1", "= wrong"))
    assert "`wrong`" in debugger.refusal("restart")
    assert debugger.evaluate("n") == "1"
    debugger.save(SHORT.replace("= 1", "= N"))
    debugger.ask("restart", arguments={"program": str(debugger.path), "defines": {"N": 8}})
    assert debugger.event("stopped")["hitBreakpointIds"] == first["hitBreakpointIds"]
    assert debugger.evaluate("n") == "8"


def test_a_test_is_the_launched_files_own_and_a_restart_reads_its_input_again(debugger):
    debugger.save("static void test_it() {}", "other.cix")
    source = '#include "other.cix"\nstatic void test_it() {\n int n = @in(); // input: 1\n @out(n); // print\n}'
    debugger.stop_at(source, "print", test="test_it")
    assert debugger.evaluate("n") == "1"
    debugger.save(source.replace("input: 1", "input: 2"))
    debugger.ask("restart")
    debugger.event("stopped")
    assert debugger.evaluate("n") == "2"


def test_a_client_may_count_from_zero_and_use_uris(debugger):
    debugger.save(SHORT, "a b.cix")
    debugger.initialize(linesStartAt1=False, columnsStartAt1=False, pathFormat="uri")
    debugger.send("launch", program="a b.cix", cwd=str(debugger.folder))
    debugger.ask("setBreakpoints", source={"path": debugger.path.as_uri()}, breakpoints=[{"line": 2}])
    debugger.ask("configurationDone")
    debugger.event("stopped")
    top = debugger.frames()[0]
    assert (top["source"]["path"], top["line"], top["column"]) == (debugger.path.as_uri(), 2, 4)


def test_a_launch_sets_a_warnings_level_over_the_projects(debugger):
    (debugger.folder / "cix.toml").write_text('[warnings]\nunused-variable = "error"\n')
    stop = debugger.stop_at("void main() { int idle; }\n", stopOnEntry=True, warnings={"unused-variable": "off"})
    assert stop["reason"] == "entry"


@pytest.mark.parametrize("path", ["\ud800", "a\0.cix"], ids=ascii)
def test_a_breakpoint_in_a_file_that_cannot_exist_stays_unverified(debugger, path):
    debugger.stop_at(SHORT, stopOnEntry=True)
    [placed] = debugger.ask("setBreakpoints", source={"path": path}, breakpoints=[{"line": 1}])["breakpoints"]
    assert not placed["verified"]
