"""The hunt on the manual's page, step by step."""

import pytest

from tests.support.adapter import HUNTED


@pytest.mark.parametrize("target", ["ironarc", "spu", "spu-double"])
def test_the_hunt(debugger, target):
    stop = debugger.stop_at(HUNTED, target=target)
    assert (stop["reason"], debugger.where(), debugger.evaluate("all->count")) == ("exception", 21, "0")
    assert "zero" in debugger.ask("exceptionInfo", threadId=1)["description"]

    debugger.type(":last all->count")
    debugger.event("continued")
    debugger.event("stopped")
    assert (debugger.where(), debugger.evaluate("from->count"), debugger.evaluate("into == from")) == (7, "180", "1")
    assert debugger.evaluate("i", frame=1) == "2"

    debugger.save(HUNTED.replace("i < 3", "i < 2"))
    debugger.ask("restart")
    assert (debugger.end(), float(debugger.output())) == (0, 45)
