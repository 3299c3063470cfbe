import re

import pytest

from cix.execution.running import Run
from cix.execution.tracing import Tracer
from cix.targets.machine import MemoryConsole
from tests.support.programs import TARGETS, open_source, run


def trace(source, target="ironarc"):
    """Each line's number, with the call that it starts or the changes that it made."""
    input, lines = open_source(source, target, optimize=False), []
    running = Run(input, MemoryConsole())
    assert not Tracer(input, running, lines.append).advance(100_000)
    assert running.machine.steps == run(source, target, optimize=False).steps
    return [re.sub(r"main.cix:(\d+): +(?:(?=->)|.*\| |.*)", r"\1 ", line).strip() for line in lines]


@pytest.mark.parametrize("target", TARGETS)
def test_lines_calls_and_changes(target):
    source = """struct Point { sbyte x; uint y[2]; }
        int calls;
        void move(Point* p, Point by) {
            calls++;
            p->y[1] -= by.y[0];
        }
        int half(int n) { return n / 2; }
        void main() {
            Point point = {-1, {2}};
            int n = half(5);
            while (n > 0) {
                n--;
            }
            move(&point, point);
            for (int i = 0; i < 2; i++) { n += 5; }
        }"""
    lines = [re.sub(r"p = \w+", "p = ADDRESS", line) for line in trace(source, target)]
    assert lines == [
        "8 -> main()",
        "9 point = {-1, 2, 0}",
        "10",
        "7 -> half(n = 5)",
        "7",
        "10 n = 2",
        *["11", "12 n = 1", "11", "12 n = 0", "11"],
        "14",
        "3 -> move(p = ADDRESS, by = {-1, 2, 0})",
        "4 calls = 1",
        "5",
        "6",
        "14 point.y[1] = 4294967294",
        *["15 n = 5, i = 1", "15 n = 10, i = 2", "15"],
        "16",
    ]


def test_each_call_of_a_recursion_has_its_own_variables():
    source = """int sum(int n) {
            int rest = n ? sum(n - 1) : 0;
            return rest + n;
        }
        void main() { sum(2); }"""
    assert [line for line in trace(source) if "rest" in line] == ["2 rest = 0", "2 rest = 0", "2 rest = 1"]


def test_large_values_are_abridged_and_floats_are_shown():
    source = """byte large[60000];
        void main() {
            large[54321] = 7;
            int zeros[100];
            float third = 1f / 3f;
            @assert(0);
        }"""
    assert trace(source)[1:] == [
        "3 large[54321] = 7",
        "4 zeros = {0, 0, 0, 0, 0, 0, 0, 0, ...}",
        "5 third = 0.333333343",
        "6",
    ]
