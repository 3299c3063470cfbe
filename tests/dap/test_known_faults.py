"""Faults that other debug adapters have shipped, a test for each."""

import pytest

CALLS = """\
int twice(int n) {
    int sum = n + n; // sum
    return sum; // give
}

int main() {
    int first = 3; // first
    int second = twice(first); // call
    @out(first + second); // print
    return 0; // last
}
"""
LOOP = """\
int main() {
    int total = 0; // start
    for (int i = 0; i < 4; i++) {
        total += i; // body
    }
    @out(total); // after
    return total;
}
"""


@pytest.mark.parametrize("order", ["launch breakpoints done", "breakpoints launch done", "breakpoints done launch"])
def test_the_first_lines_breakpoint_is_hit_whenever_launch_comes(debugger, order):
    debugger.save(CALLS)
    debugger.initialize()
    for step in order.split():
        if step == "launch":
            launch = debugger.send("launch", program=str(debugger.path))
        elif step == "breakpoints":
            debugger.event("initialized")
            [breakpoint] = debugger.break_at("first")
        else:
            debugger.ask("configurationDone")
    assert debugger.event("stopped")["hitBreakpointIds"] == [breakpoint["id"]]
    assert debugger.where() == "first" and debugger.response(launch)["success"]
    changes = [each["body"]["breakpoint"] for each in debugger.messages if each.get("event") == "breakpoint"]
    assert [breakpoint, *changes][-1]["verified"]


def test_a_stop_follows_the_response_to_its_request(debugger):
    debugger.stop_at(LOOP, "start", "after")
    for command in ("next", "stepIn", "stepBack", "continue", "reverseContinue"):
        start = len(debugger.messages)
        debugger.ask(command, threadId=1)
        debugger.event("stopped")
        assert debugger.messages[start]["type"] == "response"


def test_the_scopes_of_two_frames_stay_apart(debugger):
    debugger.stop_at(CALLS, "give")
    inner, outer = debugger.scope(frame=0), debugger.scope(frame=1)
    assert "sum" in debugger.variables(inner) and "sum" not in debugger.variables(outer)
    assert debugger.variables(outer)["first"]["value"] == "3"


def test_shadowed_locals_are_both_shown_and_set(debugger):
    debugger.stop_at("int main() {\n int x = 1;\n {\n int x = 2;\n @out(x); // inner\n }\n return x;\n}", "inner")
    assert debugger.values() == {"x (shadowed)": "1", "x": "2"}
    debugger.ask("setVariable", variablesReference=debugger.scope(), name="x (shadowed)", value="7")
    assert (debugger.finish(), debugger.output()) == (7, "2\n")


def test_a_name_with_digits_inside_is_not_taken_for_an_index(debugger):
    debugger.stop_at("int main() {\n int m12 = 1, i2c = 2;\n return m12 + i2c; // end\n}", "end")
    for name in ("m12", "i2c"):
        debugger.ask("setVariable", variablesReference=debugger.scope(), name=name, value="20")
    assert debugger.finish() == 40


def test_a_callers_local_is_set_in_its_own_frame(debugger):
    debugger.stop_at(CALLS.replace("first", "sum"), "give")
    reference = debugger.scope(frame=1)
    assert debugger.ask("setVariable", variablesReference=reference, name="sum", value="sum + 100")["value"] == "103"
    assert debugger.variables(reference)["sum"]["value"] == "103" and debugger.values() == {"sum": "6"}
    debugger.finish()
    assert debugger.output() == "109\n"


def test_a_step_over_survives_a_false_condition_and_a_log_point(debugger):
    debugger.stop_at(CALLS, "call", ("sum", {"condition": "n == 99"}), ("give", {"logMessage": "sum is {sum}"}))
    assert debugger.move("next") == ("step", "print")
    assert debugger.output("console") == "sum is 6\n"


def test_a_log_point_with_a_condition_never_stops(debugger):
    debugger.start(LOOP, ("body", {"condition": "i % 2 == 1", "logMessage": "i = {i}"}))
    assert (debugger.end(), debugger.output("console")) == (6, "i = 1\ni = 3\n")


@pytest.mark.parametrize("target", ["ironarc", "spu", "spu-double"])
def test_an_instruction_offset_counts_instructions(debugger, target):
    debugger.stop_at(CALLS, "print", target=target)
    pc = debugger.frames()[0]["instructionPointerReference"]
    found = debugger.ask("disassemble", memoryReference=pc, instructionOffset=-50, instructionCount=100)["instructions"]
    assert len(found) == 100 and int(found[50]["address"], 0) == int(pc, 0)
    assert found[50]["line"] == debugger.lines["print"]


def test_every_address_is_an_integer_even_outside_the_code(debugger):
    debugger.stop_at(CALLS, "give")
    pcs = [frame["instructionPointerReference"] for frame in debugger.frames()]
    found = debugger.ask("disassemble", memoryReference=pcs[0], instructionOffset=-300, instructionCount=600)
    listed = found["instructions"]
    assert [listed[0]["presentationHint"], listed[-1]["presentationHint"]] == ["invalid", "invalid"]
    addresses = [int(each["address"], 0) for each in listed if each.get("presentationHint") != "invalid"]
    assert addresses == sorted(set(addresses)) and {int(pc, 0) for pc in pcs} <= set(addresses)
    # As JavaScript's `BigInt` reads them, which takes a sign only before decimal digits.
    assert all(each["address"].startswith("0x") or each["address"].lstrip("-").isdecimal() for each in listed)


@pytest.mark.posix
def test_breakpoints_work_under_a_linked_folder(debugger, tmp_path):
    (tmp_path / "real").mkdir()
    debugger.folder = tmp_path / "link"
    debugger.folder.symlink_to(tmp_path / "real")
    debugger.stop_at(CALLS, "sum")
    assert {frame["source"]["path"] for frame in debugger.frames()} == {str(tmp_path / "link" / "main.cix")}


def test_a_breakpoint_outside_the_program_is_only_unverified(debugger):
    debugger.stop_at(CALLS, "first")
    source = {"path": str(debugger.folder / "other.cix")}
    [answer] = debugger.ask("setBreakpoints", source=source, breakpoints=[{"line": 2}])["breakpoints"]
    assert not answer["verified"] and answer["message"]


def test_all_output_comes_before_the_one_terminated_event(debugger):
    debugger.start("int main() { for (int i = 0; i < 3000; i++) { @out(i); } return 3; }")
    assert debugger.end() == 3
    assert debugger.output() == "".join(f"{number}\n" for number in range(3000))
    debugger.ask("disconnect")
    assert debugger.exit_status() == 0 and debugger.process.stdout.read() == b""
    assert [each.get("event") for each in debugger.messages[-3:]] == ["exited", "terminated", None]


def test_reverse_continue_with_no_earlier_breakpoint_stops_at_the_start(debugger):
    debugger.stop_at(LOOP, "after")
    assert debugger.move("reverseContinue") == ("entry", "start")
    assert debugger.move("reverseContinue") == ("entry", "start")


def test_going_back_leaves_the_breakpoint_that_it_stands_on(debugger):
    debugger.stop_at(LOOP, "after")
    debugger.break_at("body", "after")
    for expected in "321":
        assert debugger.move("reverseContinue") == ("breakpoint", "body")
        assert debugger.evaluate("i") == expected
    assert debugger.move("stepBack")[1] == debugger.lines["body"] - 1


def test_a_step_back_after_a_jump_goes_to_the_jump(debugger):
    debugger.stop_at(
        "JMP over\nPUSH 1\nOUT\n: over\nPUSH 2\nOUT\nHLT\n", name="jump.asm", target="spu", stopOnEntry=True
    )
    assert debugger.move("next", granularity="instruction") == ("step", 5)
    assert debugger.move("stepBack", granularity="instruction")[1] == 1
