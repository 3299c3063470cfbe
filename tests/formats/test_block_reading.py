import pytest

from cix.driver.stages import Request, emit
from cix.source.errors import InputError
from tests.support.reference import vectors
from tests.support.trees import open_file, run_file

START, END = "1, {2, 0}, {0}, {0}", "2, {0}, {0}, {0}"
PRINT = "16, {64, 0}, {0}, {0}"
TEST = "12, {64, 0}, {0}, {0}"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "program.ir"


def push(value):
    return f"9, {{1, {value}}}, {{0}}, {{64, 0}}"


def jump(slot, when=1):
    return f"14, {{0}}, {{0}}, {{256, {slot}}}, {when}"


def listed(*blocks):
    """Block n is in slot n, from 1, and on line n + 1, from 0."""
    count = len(blocks) + 1
    slots = [f"{{{{{block}, {{}}}}, {(slot + 1) % count}}}\n" for slot, block in enumerate(blocks, 1)]
    return f"{count}\n{{{{-1}}, 1}}\n" + "".join(slots)


@pytest.mark.parametrize("optimize", [False, True])
@pytest.mark.parametrize("vector", [each for each in vectors("tree") if each.marks or "ir" in each.values[0]])
def test_recorded_runs(path, vector, optimize):
    for run in vector["runs"]:
        outcome = run_file(path, vector["ir"], run["stdin"], optimize=optimize)
        assert (outcome.status, outcome.output) == ("halted", run["stdout"])


def test_the_list_gives_the_order_whatever_the_line_ends(path):
    lines = [
        "6",
        "{{-1}, 4}",
        "{{2, {0}, {0}, {0}, {}}, 0}",
        "{{-1}, 0}",
        '{{16, {64, 0}, {0}, {0}, {"a.src", 1, 2, 3}}, 1}',
        "{{1, {2, 0}, {0}, {0}, {}}, 5}",
        "{{9, {1, 2.5e0}, {0}, {64, 0}, {}}, 3}",
    ]
    assert run_file(path, "\r\n".join(lines)).values == ["2.5"]


@pytest.mark.parametrize(("input", "printed"), [("0", ["20", "5"]), ("1", ["10", "5"])])
def test_values_stay_on_the_stack_across_jumps(path, input, printed):
    read = "15, {0}, {0}, {64, 0}"
    content = listed(START, push(5), read, TEST, jump(8, when=2), push(10), jump(9), push(20), PRINT, PRINT, END)
    assert run_file(path, content, input).values == printed


def test_the_documented_numbering(path):
    stack = "{7, 0}"
    content = listed(
        "1, {0}, {0}, {0}",
        "7, {2, 2}, {0}, {0}",
        *[f"10, {{1, {value}}}, {{0}}, {stack}" for value in (3, 8, 1)],
        "8, {4, 0}, {0}, {0}",
        f"9, {stack}, {{4, 0}}, {{0}}",
        f"10, {stack}, {{0}}, {{6, 0}}",
        f"10, {{4, 1}}, {{0}}, {stack}",
        f"11, {stack}, {stack}, {{0}}",
        f"11, {stack}, {stack}, {stack}, 1",
        f"16, {stack}, {{0}}, {{0}}",
        END,
    )
    assert run_file(path, content, documented=True).values == ["1"]
    with pytest.raises(InputError, match="try `--numbering documented`"):
        open_file(path, content)
    renumbered = emit(Request("block-ir", open_file(path, content, documented=True))).text
    assert run_file(path, renumbered).values == ["1"]


def test_a_frame_rate_on_the_stack_is_popped(path):
    assert run_file(path, listed(START, push(7), push(30), "17, {64, 0}, {0}, {0}", PRINT, END)).values == ["7"]


@pytest.mark.parametrize(
    ("content", "message", "line"),
    [
        ("", "expected the number of slots, found the end of the file", 0),
        (listed(START, END).replace("3\n", "9\n", 1), "expected slot 3 of 9", 4),
        (listed(START, END) + "x", "expected the end of the file", 4),
        (listed(START, END).replace(", 0}\n", ", 1}\n"), "comes back to slot 1", 3),
        (listed(START, END).replace(", 0}\n", ", 7}\n"), "the next slot, 7, holds no block", 3),
        (listed(END), "must begin with a START", 2),
        (listed(START, push(1)), "must end with an END", 3),
        (listed(START, "19, {0}, {0}, {0}", END), "no block of kind 19", 3),
        (listed(START, "13, {64, 0}, {0}, {64, 0}, 11", END), "a subtype from 1 to 10", 3),
        (listed(START, PRINT, END), "the stack is empty", 3),
        (listed(START, "9, {8, 0}, {0}, {64, 0}", END), "there is no cell 0", 3),
        (listed(START, "9, {32, 0}, {0}, {64, 0}", END), "no element is selected", 3),
        (listed(START, jump(9), END), "slot 9 is not in the list", 3),
        (listed(START, jump(3, when=2), END), "must follow a SET_FLAGS", 3),
        (listed(START, "5, {2, 0}, {0}, {256, 3}", END), "a call must lead to", 3),
        (listed(START, jump(4), END, "3, {2, 0}, {0}, {0}", "4, {0}, {0}, {0}"), "of its own function", 3),
    ],
    ids=lambda part: str(part)[:24],
)
def test_a_mistake_is_reported_on_its_line(path, content, message, line):
    with pytest.raises(InputError) as caught:
        open_file(path, content)
    assert message in caught.value.message
    assert caught.value.line == line


def test_a_file_that_is_cut_anywhere_is_refused(path):
    content = listed(START, push(7), PRINT, END)
    for length in range(len(content) - 1):
        with pytest.raises(InputError) as caught:
            open_file(path, content[:length])
        assert caught.value.line == content[:length].count("\n")
