import re

import pytest

from cix.driver.executable import link
from cix.execution.running import Run
from cix.execution.tracing import Tracer
from cix.targets.machine import MemoryConsole
from tests.support.programs import TARGETS, open_source, run


def trace(source, target="ironarc"):
    """Each line's number, with the call that it starts or the changes that it made."""
    input, lines = open_source(source, target, optimize=False), []
    running = Run(link(input), MemoryConsole())
    assert not Tracer(running, lines.append).advance(100_000)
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
        "5 p->y[1] = 4294967294",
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


@pytest.mark.parametrize("target", TARGETS)
def test_the_library_is_stepped_over_and_the_heap_is_named_as_in_the_source(target):
    source = """#include <std/memory.cix>
        struct Node { int value; Node* next; int more[5]; }
        Node made(int value) { Node node = {value}; return node; }
        void main() {
            Node* a = malloc(sizeof(Node));
            a->value = 5;
            a->next = malloc(sizeof(Node));
            a->next->value += a->value++;
            *a->next = made(8);
            *a = *a->next;
            a->more[a->value - 7] = 3; free(a);
        }"""
    lines = [re.sub(r"(a|next) = \w+", r"\1 = ADDRESS", line).replace("0x0", "0") for line in trace(source, target)]
    assert lines == [
        "4 -> main()",
        "5 a = ADDRESS",
        "6 a->value = 5",
        "7 a->next = ADDRESS",
        "8 a->value = 6, a->next->value = 5",
        "9",
        "3 -> made(value = 8)",
        "3 node = {8, 0, 0, 0, 0, 0, 0}",
        "9 *a->next = {8, 0, 0, 0, 0, 0, 0}",
        "10 *a = {8, 0, 0, 0, 0, 0, 0}",
        "11 a->more[a->value - 7] = 3",
        "12",
    ]


@pytest.mark.parametrize("target", TARGETS)
def test_what_the_library_changes_shows_on_the_line_that_called_it(target):
    source = """#include <std/memory.cix>
        int from[2] = {1, 2};
        int next() { static int count; return ++count; }
        void main() {
            int to[2];
            memory_copy(to, from, sizeof(to));
            from[0] = next() + next();
        }"""
    assert trace(source, target)[2:] == [
        "6 to[0] = 1, to[1] = 2",
        *["7", "3 -> next()", "3 count = 1", "3 -> next()", "3 count = 2", "7 from[0] = 3"],
        "8",
    ]


@pytest.mark.interpreted
def test_a_line_reads_no_more_of_a_large_global_than_was_written():
    source = "int large[100000]; void main() { for (int i = 0; i < 50; i++) { large[i * 999] = i + 1; } }"
    running, sizes = Run(link(open_source(source, optimize=False)), MemoryConsole()), []
    read = running.machine.read
    running.machine.read = lambda address, size: (sizes.append(size), read(address, size))[1]
    assert not Tracer(running, lambda line: None).advance(100_000)
    assert 400_000 < sum(sizes) < 420_000
