"""What the debugger shows and evaluates of enums, `bool`s, unions, rows and struct literals."""

import pytest

from tests.support.inspecting import Stopped, built
from tests.support.programs import TARGETS

SOURCE = """
enum Color { RED, GREEN = 5 }
typedef byte Small;
struct Cell { Color color; bool is_lit; union { int whole; uint bits; }; }
int grid[2][2] = {{1, 2}, {3, 4}};
int weigh(Cell cell) { return cell.color + cell.whole; }

void main() {
    Cell cell = {GREEN, 256, -1};
    int[2]* row = grid + 1;
    @out(weigh(cell) + **row); // stop
}
"""


@pytest.mark.parametrize("target", TARGETS)
def test_values_and_expressions(target):
    stopped = Stopped(built(SOURCE, target))
    expected = {
        "cell": "{color = GREEN, is_lit = true, whole = -1, bits = 4294967295}",
        "grid": "{{1, 2}, {3, 4}}",
        "(Color)0": "RED",
        "(enum Color)9": "9",
        "GREEN + 1": "6",
        "(Small)-grid[0][1]": "254",
        "(bool)row": "true",
        "(Cell){.whole = 2}.bits": "2",
        "weigh((Cell){GREEN, .whole = grid[1][1]})": "9",
    }
    assert {text: stopped.text(text) for text in expected} == expected
    assert [stopped.text(child.expression) for child in stopped.value("row").children()] == ["3", "4"]
    stopped.execute("cell.is_lit += 255")
    stopped.execute("cell.color = RED")
    assert stopped.text("cell.is_lit") == "true"
    assert stopped.finish() == [2]
