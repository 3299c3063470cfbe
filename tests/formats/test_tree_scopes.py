"""No tree that we write nests more scopes than upstream's back end can translate."""

import random

import pytest

from cix.driver.errors import BuildError
from tests.formats.test_tree_writing import check_round_trip, written
from tests.support.trees import scope_depth

PRELUDE = "int count; int next() { return ++count; } int f(int x) { @out(x); return x; }"
# Each nests its body one deeper in the source. `#` makes a name unique.
NESTS = {
    "if": "if (next()) { BODY }",
    "else": "if (!next()) {} else { BODY }",
    "else if": "if (!next()) {} else if (next() && next()) { BODY } else { f(0); }",
    "while": "int i# = 0; while (i#++ < 2 && next()) { BODY }",
    "do": "int i# = 0; do { BODY } while (++i# < 2 && next());",
    "for": "for (int i# = 0; i# < 2; i# += next() ? 1 : 2) { BODY }",
    "switch": "switch (next() * 0) { case 1: break; default: BODY break; }",
}
CHOICES = " : ".join(f"a == {n} ? f({n})" for n in range(12)) + " : 99"


def nested(nests, body):
    for index, nest in enumerate(nests):
        body = nest.replace("#", str(index)).replace("BODY", body)
    return f"{PRELUDE} void main() {{ {body} }}"


class RandomControlFlow:
    """A program whose source nests exactly `depth` statements, and which prints the path that it takes."""

    def __init__(self, seed, depth):
        self.random = random.Random(seed)
        self.names = 0
        self.text = f"{PRELUDE} void main() {{ int a; {self.block(depth, [])} @out(a); @out(count); }}"

    def expression(self, depth=2):
        forms = ["({} && {})", "({} || {})", "({} ? {} : {})", "({} ? {} : {} ? {} : {})", "(a = {})"]
        if depth == 0 or self.random.random() < 0.4:
            return self.random.choice(["(next() > a)", "f(a)", "a++", "(next() % 3)", "0", "2"])
        return self.random.choice(forms).format(*[self.expression(depth - 1) for _ in range(5)])

    def block(self, depth, exits):
        statements = [self.statement(depth, exits), self.statement(self.random.randint(0, min(depth, 1)), exits)]
        self.random.shuffle(statements)
        return "{ " + " ".join(statements) + " }"

    def statement(self, depth, exits):
        self.names += 1
        name, tested = f"v{self.names}", self.expression()
        if depth == 0:
            simple = [f"int {name} = {tested}; f({name});", f"int {name}[3] = {{{tested}}}; f({name}[2]++);"]
            return self.random.choice(simple * 2 + [f"{{ f({tested}); {each} }}" for each in exits])
        kind = self.random.choice(list(NESTS))
        exits = [*exits, "break;"] if kind == "switch" else exits if kind[:2] in "if el" else ["break;", "continue;"]
        nest = NESTS[kind].replace("#", name).replace("next()", tested, 1)
        return nest.replace("BODY", self.block(depth - 1, exits))


@pytest.mark.parametrize(
    "body",
    [
        f"for (int a = 0; a < 13; a++) @out({CHOICES});",
        "for (int a = 0; a < 9; a++) @out("
        + "".join(f"f(a > {n}) && (f(0) || " for n in range(8))
        + "1"
        + ")" * 9
        + ";",
        "for (int a = 0; a < 9; a++) " + " else ".join(f"if (a == {n} && next()) f({n});" for n in range(8)),
    ],
    ids=["choices", "logic", "else if"],
)
def test_a_chain_in_the_source_stays_shallow(tmp_path, body):
    check_round_trip(tmp_path, nested([], body))


@pytest.mark.parametrize("kind", NESTS)
def test_five_levels_leave_room_for_all_that_we_add(tmp_path, kind):
    body = f"int a = count % 13; int cleared[3]; f(cleared[2]++); f({CHOICES}); f(next() && (a || next()));"
    check_round_trip(tmp_path, nested([NESTS[kind]] * 5, body))


@pytest.mark.parametrize("jump", ["break;", "continue;", "return;"])
@pytest.mark.parametrize("kind", ["else if", "switch"])
def test_a_jump_leaves_flattened_code(tmp_path, kind, jump):
    nests = ["if (next() % 3) { BODY } f(1);", *[NESTS[kind] + " f(2);"] * 3, NESTS["for"] + " f(3);"]
    check_round_trip(tmp_path, nested(nests, f"int cleared[2]; f(count && cleared[1]++); {jump}"))


@pytest.mark.parametrize("seed", range(30))
def test_random_programs_stay_shallow_and_do_the_same(tmp_path, seed):
    check_round_trip(tmp_path, RandomControlFlow(seed, 3 + seed % 3).text)


def test_five_plain_levels_are_written_as_they_are():
    content = written(nested([NESTS["if"]] * 5, "{ { f(1); } }"))
    assert (scope_depth(content), content.count(", 1, 63, ")) == (5, 5)


@pytest.mark.parametrize("kind", NESTS)
def test_a_sixth_level_is_refused_at_the_statement(tmp_path, kind):
    sixth = NESTS[kind].replace("BODY", "f(1);").replace("int i# = 0; ", "", kind in ("while", "do")).replace("#", "")
    text = nested(list(NESTS.values())[2:], f"int i;\n{sixth}\n")
    with pytest.raises(BuildError) as caught:
        written(text)
    (diagnostic,) = caught.value.diagnostics
    assert "nested more than 5 deep" in diagnostic.message
    assert (diagnostic.location.line, diagnostic.location.column, diagnostic.location.end_column) == (1, 0, len(sixth))
    check_round_trip(tmp_path, text, ["block-ir"])
