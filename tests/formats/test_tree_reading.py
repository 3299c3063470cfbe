import math

import pytest

from cix.driver.executable import link
from cix.execution.running import Run
from cix.source.errors import InputError
from tests.support.reference import reference_file, vectors
from tests.support.stack_machines import RecordingConsole
from tests.support.trees import open_file, run_file, tree_file


@pytest.fixture
def path(tmp_path):
    return tmp_path / "program.tre"


def program(commands, definitions=""):
    return tree_file(f"[{definitions} (5 (15 main -) [{commands}])]")


def values(path, commands, definitions="", **options):
    outcomes = [run_file(path, program(commands, definitions), optimize=level, **options) for level in (False, True)]
    assert [outcome.status for outcome in outcomes] == ["halted"] * 2
    assert outcomes[0].output == outcomes[1].output
    return [float(line) for line in outcomes[0].output.split()]


def refusal(path, content, documented=False):
    with pytest.raises(InputError) as caught:
        open_file(path, content, documented)
    return caught.value


@pytest.mark.parametrize("optimize", [False, True])
@pytest.mark.parametrize("vector", vectors("tree"))
def test_recorded_runs(path, vector, optimize):
    content = reference_file(f"conformance/tree/{vector['tree']}").read_bytes()
    for run in vector["runs"]:
        outcome = run_file(path, content, run["stdin"], optimize=optimize)
        assert (outcome.status, outcome.output, outcome.exit_code) == ("halted", run["stdout"], 0)


def test_crlf_and_a_missing_last_line_break(path):
    assert run_file(path, program("(2 x #7) (71 - x)").replace("\n", "\r\n").rstrip()).values == ["7"]


@pytest.mark.parametrize(
    ("commands", "definitions", "expected"),
    [
        ("(71 - g) (7 g #2) (71 - g) (71 - h)", "(2 g #5) (2 h -)", [5, 7, 0]),
        ("(71 - (16 f -))", "(5 (15 f -) (17 - #3))", [3]),
        ("(71 - (16 f {#9 (16 f {#5 #1})}))", "(5 (15 f {(2 - a) (3 - (2 b -))}) [(17 - (21 a b))])", [5]),
        ("(2 x -) (2 y (6 x #4)) (71 - (9 x y)) (17 - -) (71 - x)", "", [16]),
        ("(2 x #1) (63 x (52 x -)) (71 - x)", "", [2]),
        ("(2 x #0) (61 (41 x #3) [(50 x -) (68 - -)]) (71 - x)", "", [3]),
        ("(2 x #2) (60 x (66 [(51 x x)] [(71 - #9)])) (60 #1 (66 [(67 - -)] [(71 - #8)]))", "", [9]),
        ("(2 x #1) (69 - [(2 x #2) (71 - x)]) (71 - x)", "", [2, 1]),
        ("(4 (15 a (20 n #1)) {#4}) (6 (11 a #2) #5) (71 - (20 (11 a #0) (11 a #2)))", "(3 - (2 n #2))", [9]),
        ("(2 x #0) (64 x [(6 x #3)]) (71 - x)", "", [3]),
        ("(71 - (16 f {f}))", "(2 f #2) (5 (15 f {(2 - @a)}) (17 - (22 @a f)))", [4]),
        ("(63 #1e-7 (66 (71 - #1) (71 - #2)))", "", [2]),
    ],
    ids=[
        "global scalars",
        "no arguments",
        "a call in a later argument",
        "assignments as values",
        "a bare increment as a branch",
        "continue in a do-while",
        "while with else",
        "a scope",
        "a computed size",
        "do-if",
        "a name for a function and a variable",
        "a condition near zero",
    ],
)
def test_trees_that_upstream_mistranslates_have_their_plain_meaning(path, commands, definitions, expected):
    assert values(path, commands, definitions) == expected


def test_a_false_do_if_stops_the_program_after_its_body(path):
    outcome = run_file(path, program("(64 #0 [(71 - #1)]) (71 - #2)"))
    assert (outcome.values, outcome.failure.cause) == (["1"], "the condition of a do-if is false")


def test_the_first_global_is_the_screen(path):
    console = RecordingConsole()
    content = program("(6 (11 screen #1) #255) (73 - #30) (72 - -)", "(4 (15 screen #36000) -) (2 other #1)")
    Run(link(open_file(path, content)), console).finish()
    assert console.frames[0][2][:9] == bytes([0, 0, 0, 0, 0, 255, 0, 0, 0])


@pytest.mark.parametrize(
    ("expression", "slope"),
    [
        ("(21 (22 x x) (23 y x))", lambda x, y: 2 * x + y / x**2),
        ("(24 (29 - x) #3)", lambda x, y: -3 * x**2),
        ("(24 y x)", lambda x, y: y**x * math.log(y)),
        ("(24 x x)", lambda x, y: x**x * (math.log(x) + 1)),
        ("(24 (21 x #9) y)", lambda x, y: y * (x - 9) ** (y - 1)),
        ("(20 (26 - (22 #2 x)) (27 - x))", lambda x, y: 2 * math.cos(2 * x) - math.sin(x)),
        ("(28 - (25 - x))", lambda x, y: 0.5 / x),
        ("(30 (22 y (24 x #3)) x)", lambda x, y: 6 * x * y),
        ("y", lambda x, y: 0),
    ],
)
def test_derivatives(path, expression, slope):
    found = values(path, f"(2 x (70 - -)) (2 y #3) (71 - (30 {expression} x))", stdin="1.5")
    assert found == pytest.approx([slope(1.5, 3)], abs=1e-6)


def test_the_documented_numbering(path):
    commands = "(2 x #9) (71 - (24 - x)) (71 - (25 - #0)) (71 - (26 - #0)) (71 - (27 - x)) (71 - (28 (22 x x) x))"
    assert values(path, commands, documented=True) == [3, 0, 1, -9, 18]
    assert "try `--numbering documented`" in refusal(path, program(commands)).message


def test_lists_runs_and_chains_are_not_nesting(path):
    count = 2000
    total = "(20 " * count + "#0" + " x)" * count
    chain = "".join(f"(63 (43 x #{-index}) (66 - " for index in range(count)) + "(71 - #1)" + "))" * count
    commands = f"(2 x #0) {'(50 x -) ' * count} (71 - (30 {total} x)) {chain}"
    assert run_file(path, program(commands), optimize=False).values == [str(count), "1"]


@pytest.mark.parametrize(
    ("commands", "message", "place"),
    [
        ("(71 - x)", "there is no variable `x` here", "(3, 1"),
        ("(2 x -) (2 x -)", "`x` is already defined in this scope", "(3, 1"),
        ("(3 - (2 x #1)) (52 x -)", "`x` is a constant", "(3, 1"),
        ("(2 x -) (71 - (11 x #0))", "`x` is not an array", "(3, 1"),
        ("(4 (15 x #1) -) (6 x #0)", "`x` is an array, and needs an index", "(3, 1"),
        ("(4 (15 x #0) -)", "the size of `x` must be a constant", "(3, 1"),
        ("(4 (15 x #1) {#1 #2})", "has no room for this value", "(2, 2"),
        ("(16 main {#1})", "`main` has 0 parameters, but is given 1", "(1, 16"),
        ("(16 f -)", "there is no function `f`", "(1, 16"),
        ("(67 - -)", "`break` must stand in a loop", "(1, 67"),
        ("(71 - (72 - -))", "expected a value, found operator 72", "(1, 72"),
        ("(71 - -)", "operator 71 needs a value on its right", "(1, 71"),
        ("(20 #1 -)", "this operator takes two operands", "(1, 20"),
        ("(12 - -)", "there is no operator 12", "(1, 12"),
        ("(2 x -) (52 x (50 x -))", "a prefix increment cannot stand below a postfix one", "(1, 50"),
        ("(30 (16 main -) x)", "only arithmetic", "(1, 16"),
        ("(30 " * 30 + "(23 (26 - x) x)" + " x)" * 30, "limit of 100,000 nodes", "(1, 30"),
        ("(29 - " * 5000 + "#1" + ")" * 5000, "limit of 256 levels", "(1, 29"),
        ("(69 - " * 5000 + "-" + ")" * 5000, "limit of 256 levels", "(1, 69"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_reported_at_its_node(path, commands, message, place):
    content = program(commands)
    error = refusal(path, content)
    assert message in error.message
    assert (error.line, content[error.column : error.column + error.length]) == (0, place)


def test_a_file_that_is_cut_anywhere_in_its_tree_is_refused(path):
    content = program("(71 - #2.5)").replace("(1, 5,", '({"a (b).src", 1, 2, 3}, 1, 5,')
    assert run_file(path, content).values == ["2.5"]
    end = content.index("\n")
    for length in range(end):
        error = refusal(path, content[:length])
        assert error.message.startswith("expected ")
        assert (error.line, length - 25 < error.column <= length) == (0, True)
    assert refusal(path, content[: end + 1]).message == "there is no name 0: the file lists 0"


def test_a_frame_rate_must_fit_an_integer(path):
    assert "fits in 32 bits" in refusal(path, program("(73 - #1e30)")).message


def test_a_failure_names_a_function_in_full(path):
    outcome = run_file(path, program("(16 a.b -)", "(5 (15 a.b -) (71 - (23 #0 #0)))"), optimize=False)
    assert [call.function.title for call in outcome.failure.calls[:2]] == ["`a.b`", "`main`"]
