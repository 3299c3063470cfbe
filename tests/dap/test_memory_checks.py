"""A debugged run checks memory, as `cix run` does."""

import pytest

from tests.support.programs import TARGETS

DANGLING = """\
#include <std/memory.cix>
struct Box { int* items; }
int main() {
    int* old = (int*)calloc(3, sizeof(int));
    int* fresh = (int*)calloc(5, sizeof(int));
    Box box = {fresh};
    box.items = old; // store
    free(old);
    box.items[1] = 7; // use
    return fresh[1];
}
"""


@pytest.mark.parametrize("target", TARGETS)
def test_a_failed_check_is_traced_to_its_cause_and_mended(debugger, target):
    stop = debugger.stop_at(DANGLING, target=target)
    assert (stop["reason"], debugger.where()) == ("exception", "use") and "use after free" in stop["description"]
    assert "it was freed at" in debugger.ask("exceptionInfo", threadId=1)["details"]["stackTrace"]
    assert "freed" in debugger.evaluate("box.items")
    assert debugger.variables(debugger.scope())["fresh"]["indexedVariables"] == 5

    assert debugger.move("cix/lastWrite", name="box.items")[1] == "store"
    debugger.move("next")
    debugger.ask("setExpression", expression="box.items", value="fresh")
    id = debugger.ask("dataBreakpointInfo", name="fresh[1]")["dataId"]
    debugger.ask("setDataBreakpoints", breakpoints=[{"dataId": id}])
    assert (debugger.move("continue")[0], debugger.evaluate("fresh[1]")) == ("data breakpoint", "7")
    assert debugger.finish() == 7


def test_the_checks_can_be_turned_off(debugger):
    debugger.start(DANGLING, checked=False)
    assert debugger.end() == 0


def test_a_leak_is_reported_once(debugger):
    leaking = "#include <std/memory.cix>\nvoid main() {\n    malloc(4); // lose\n}\n"
    debugger.stop_at(leaking, "lose", filters=["end"])
    assert [debugger.move(each)[0] for each in ("continue", "stepBack", "continue")] == ["end", "step", "end"]
    assert debugger.output("stderr").count("run-time warning: leak") == 1
