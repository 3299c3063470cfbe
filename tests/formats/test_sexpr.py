"""S-expression files: what is written, what is read, and that a program means the same after the trip."""

import random
import re

import pytest

from cix.driver.errors import BuildError, UsageError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.formats.sexpr.reading.symbols import MAX_DEPTH
from cix.source.errors import InputError
from cix.workspace.settings import Settings
from tests.support.programs import emit_text, open_source, run
from tests.support.projects import Project, in_main, path_of
from tests.support.random_programs import generate
from tests.support.reference import reference_file
from tests.support.trees import open_file, run_file
from tests.test_programs import PROGRAMS, stated, targets_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.sexpr"


@pytest.fixture
def description():
    return reference_file("seeds/001_b14781d6e8f2acef.txt").read_text(encoding="utf-8")


def written(source):
    return emit(Request("sexpr", open_source(source))).content()


def squeezed(text):
    return " ".join(text.split())


def in_cix(c):
    """The description's C has a 2-byte `int`, a 4-byte `long` and a signed `char`."""
    types = {"unsigned char": "byte", "unsigned int": "ushort", "char": "sbyte", "int": "short", "long": "int"}
    return re.sub(rf"\b({'|'.join(types)})\b", lambda match: types[match.group()], c)


def example(description, name):
    """The C that defines the function, and what the description says that it emits."""
    pairs = re.findall(r"```c\n([^`]*)```\nEmits:\n```\n([^`]*)```", description)
    return next((in_cix(c), emitted) for c, emitted in pairs if f"(f {name} " in emitted)


def assert_survives(path, source, stdin="", optimize=False):
    before = run(source, optimize=optimize, stdin=stdin)
    after = run_file(path, written(source), stdin, optimize=optimize)
    assert (after.output, after.status, after.exit_code) == (before.output, before.status, before.exit_code)
    return after


def exit_code(path, body, items=""):
    return run_file(path, f"{items} (f main () _short_ (B {body}))".encode("latin-1")).exit_code


# The format's own examples.


@pytest.mark.parametrize(("name", "status"), [("order", 109), ("steps", 46), ("misc", 254)])
@pytest.mark.parametrize("optimize", [False, True])
def test_files_of_the_real_first_pass(path, name, status, optimize):
    content = reference_file(f"conformance/sexpr/{name}.sexpr").read_bytes()
    assert run_file(path, content, optimize=optimize).exit_code == status


@pytest.mark.parametrize("name", ["add", "test"])
def test_examples_that_are_written_to_the_letter(description, name):
    source, expected = example(description, name)
    project = Project(f"//- file.cix\n{source}")
    text = emit(Request("sexpr", Inputs(project.workspace).open(path_of("file.cix"), Settings()))).text
    assert squeezed(expected) in squeezed(text)


@pytest.mark.parametrize("heading", ["### Automatic Type Conversions", "### Type Cast Operators"])
def test_tables_of_conversions(description, heading):
    table = description.partition(heading)[2].split("```")[1].removeprefix("c")
    rows = re.findall(r"^(.*;) +// (\(.*\)) +- ", table, re.MULTILINE)
    variables = in_cix(re.sub(r".*//.*", "", table))
    assert len(rows) >= 5
    for statement, expected in rows:
        assert f"(E {expected})" in emit_text(in_main(in_cix(statement), variables), "sexpr")


@pytest.mark.parametrize(
    ("name", "arguments", "result"),
    [
        ("add", [2, 3], 5),
        ("factorial", [5], 120),
        ("loop_test", [10], 45),
        ("test", [], 10),
        ("test_simple_call", [], 3),
        ("test_nested_call", [], 26),
        ("test_expr_in_call", [4], 13),
        ("test_all_scopes", [4, 5], 9),
    ],
)
def test_each_example_behaves_as_the_described_text_does(path, description, name, arguments, result):
    source, emitted = example(description, name)
    others = "short multiply(short a, short b) { return a * b; }"
    others += example(description, "add")[0] if "call" in name else ""
    if name == "test_all_scopes":
        others += "short global_var; static short left_out;"
        source = source.replace("short global_var;", "")
        emitted += "(g $Stest_scopes_test_all_scopes_static_local_0 _short_)"
    call = f"int main() {{ return {name}({', '.join(map(str, arguments))}); }}"
    assert assert_survives(path, others + source + call).exit_code == result
    items = written(others).decode("latin-1") + emitted
    assert exit_code(path, f"(R (@ $_{name} {' '.join(map(str, arguments))}))", items) == result


@pytest.mark.parametrize(
    ("before", "statements", "expected"),
    [
        ("sbyte c;", "c = 10;", "(=:b $_c 10)"),
        ("sbyte c; sbyte* p;", "p = &c; *p = 5;", "(E (=:p $_p (& $_c))) (E (=:b (M:p $_p) 5))"),
        ("struct P { short x; short y; }", "P p1; P p2; p1 = p2;", "(E (Y:4 $p1 $p2))"),
        ("struct P { short x; short y; }", "P* a; P* b; *a = *b;", "(E (Y:4 (M:p $a) (M:p $b)))"),
        ("", 'byte* p = "hello";', "(d p :ptr) (E (=:p $p $___str0))"),
        ("", 'byte a[] = "hello";', "(d a :array:9:_uchar_) (E (Y:9 $a $___str0))"),
        ('byte* s = "world\\n";', "", '(L (s _str0 "\\x06\\x00\\x00\\x00world\\n") ) ; Global variable: s'),
        ("short a = 42;", "", "(g $_a _short_ 42)"),
        ("short nums[3] = {10, 20, 30};", "nums[nums[0]]++;", "(list 10 20 30)"),
        ("short nums[3];", "short i; i = nums[i];", "(M:s (+ $_nums (* (M:s $i) 2)))"),
        ("", "static int a; static int b; b = a;", "(=:l $Smain_main_b_1 (M:l $Smain_main_a_0))"),
        ("int* f() { return 0; }", "*f() += 1;", "(P:l (@ $_f) 1)"),
        ("int a;", "a = a ? -a : !a;", "(? (M:l $_a) (: (NEG (M:l $_a)) (! (M:l $_a))))"),
        ("int a;", "a++; --a; a -= 1;", "(E (\xef $_a)) (E (\xd6 $_a)) (E (\xdf:l $_a 1))"),
    ],
)
def test_forms(before, statements, expected):
    assert expected in squeezed(written(in_main(statements, before)).decode("latin-1"))


# There and back.


HELD = [name for name, text in PROGRAMS.items() if "ironarc" in targets_of(text) and name != "struct_literals"]


@pytest.mark.parametrize("name", HELD)
def test_each_program_gives_the_same_after_the_trip(path, name):
    text = PROGRAMS[name]
    outcome = run_file(path, written(text), "".join(line + "\n" for line in stated(text, "// input:")))
    assert outcome.values == stated(text, "//>")
    assert [str(outcome.exit_code)] == (stated(text, "// exit:") or ["0"])


@pytest.mark.parametrize("marked", ["P p; p = «(P){1}»;", "bool b; «b++»;", "bool b[2]; int i; «b[i++] |= 2»;"])
def test_what_the_format_lacks_is_refused_at_the_construct(marked):
    project = Project(in_main(marked, "struct P { int x; }"))
    with pytest.raises(BuildError) as refusal:
        written(project.text())
    assert [each.location for each in refusal.value.diagnostics] == project.ranges


@pytest.mark.parametrize("seed", range(3))
def test_random_programs_give_the_same_after_the_trip(path, seed):
    assert assert_survives(path, generate(seed, suits_sexpr=True).cix).output


def test_signs_survive_where_a_width_cannot_say_them(path):
    statements = """
        uint u[1] = {4000000000u}; sbyte s[1] = {-7}; byte b = 2; double d = 1e10; float f = 0.1;
        @out(u[0]); @out(u[0] / 3); @out(u[0] > 1); @out((int)u[0] / 3); @out(u[0] >>= 1); @out(u[0] += d);
        @out(s[0] /= b); @out(b + (byte)255 ? 1L << 40 : 2L); @out(f * 0.1 == f * 0.1f); @out(1L << b + 38);
        uint* p = u; @out((uint*)((long)p + 4) - p); @out(-(long)p + (long)p); @out((byte)(b * (byte)128) || 0);
        b ? (void)d : (void)p;
    """
    assert len(assert_survives(path, in_main(statements)).values) == 13


def test_names_that_look_like_prefixes_stay_apart(path):
    source = """
        int x = 1; int __str0 = 2; static int y = 3; int Smain_z() { return 4; } static int z() { return 5; }
        int f(int a) { int Aa = 6; int _x = 7; int Smain_y = 8; { int _x = 9; @out(_x); } return a + Aa + _x + x + y; }
        void main() { int ___str0 = 1; @out("s"); @out(f(__str0) + Smain_z() * z() + ___str0); }
    """
    assert assert_survives(path, source).values == ["s", "9", "40"]


def test_long_chains_are_not_nesting(path):
    count = MAX_DEPTH + 100
    sums, tests = " + ".join(["b"] * count), " && ".join(["b"] * count)
    chain = " else ".join([f"if (n == {index}) @out({index});" for index in range(count)])
    quotients = " / ".join(["b"] * count)
    source = in_main(f"byte b = 1; int n = 7; @out({sums}); @out({tests}); @out({quotients}); {chain}")
    functions = open_file(path, written(source), optimize=False).builder.intermediate()
    assert len(functions[0].instructions) > 4 * count


def test_one_function_with_its_source_map():
    output = emit(Request("sexpr", open_source('void f() {\n@out("a");\n}\nvoid g() { @out("b"); }'), "f"))
    lines = output.text.splitlines()
    assert [place.line for line, place in output.source_map() if "@out" in lines[line]] == [1]


def test_what_cannot_be_written():
    with pytest.raises(BuildError):
        emit_text("int x = y;", "sexpr")
    with pytest.raises(UsageError, match="for the target `ironarc`"):
        emit_text("int x;", "sexpr", "spu")


# What only C's first pass writes.


@pytest.mark.parametrize(
    ("items", "body", "status"),
    [
        ("", "(d i _short_) (S 2 (B (C 1 (K)) (O (E (P:s $i 1))) (C 3 (E (P:s $i 2))) (K))) (R (M:s $i))", 3),
        ("", "(d i _short_) (E (0xef $i)) (E (\xc3\xaf $i)) (;) (R (M:s $i))", 2),
        ("", "(d c _char_) (E (=:b $c 100)) (R (/ (+ (M:b $c) (M:b $c)) 2))", 100),
        ("", "(d u _ushort_) (E (=:s $u -2)) (R (> (M:s $u) 5))", 1),
        ("", "(d i _short_) (B (d i _short_) (E (=:s $i 5))) (R (M:s $i))", 0),
        ('(L (s _str0 "hi"))', "(d a :array:3) (E (Y:3 $a $_str0)) (R (+ (M:b (+ $a 1)) (M:b (+ $a 2))))", ord("i")),
        ('(L (s _str2 "test")) (g $_foo :array:5 $___str2)', "(R (M:b (+ $_foo 1)))", ord("e")),
        ("(g $_c :array:2 (list (, 10 20) (, 30 40)))", "(R (M:s (+ (+ $_c (* 1 4)) 2)))", 40),
        ("(g $_n :array:3 (list 1 2 3))", "(E (\xef (+ $_n 4))) (R (M:l (+ $_n 4)))", 3),
        ("(g $_n :array:2 (, 7 9))", "(d p :ptr) (E (=:p $p $_n)) (E (\xef $p)) (R (M:s (M:p $p)))", 9),
        ("(f id (n:_short_) _short_ (B (R (M:s $An))))", "(d p :ptr) (E (=:p $p $_id)) (R (@ (M:p $p) 8))", 8),
    ],
)
def test_reading(path, items, body, status):
    assert exit_code(path, body, items) == status


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("(f main () _short_\n  ^(B (R 1)", "the file ends before"),
        ("(g $_a _short_)^)", "closes nothing"),
        ('(L (s a ^"hi))', "not closed"),
        ("(g $_a ^_int_)", "expected the type of a value"),
        ("(g $_a _short_) (g ^$_a _short_)", "already defined"),
        ("(g $_a _short_ ^(M:s $_a))", "expected a constant or an address"),
        ("(g $_a :array:1:_short_ (list 1 ^2))", "no room"),
        ("(g $_a ^:array:999999999:_quad_)", "larger than the limit"),
        ("(f main () _short_ (R ^$x))", "`$x` is not defined"),
        ("(f main () _short_ (R ^(M $_main)))", "needs a width"),
        ("(f main () _short_ (R ^(+ 1)))", "takes 2 operands, but has 1"),
        ("(f main () _short_ (R ^(@ $_main 1)))", "takes 0 arguments"),
        ("(f main () _short_ (R ^(@ @out 1)))", "has no value"),
        ("(f main () _short_ (R ^(y 1.5 1)))", "needs integers"),
        ("(f main () _short_ ^(K))", "outside any loop"),
        ("(f main () _short_ (G ^away))", "no label `away`"),
        ('(hardware a ^"A::b\\nend" (f () _void_))', "Device::Call"),
    ],
)
def test_mistakes_have_a_place(path, marked, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        open_file(path, marked.replace("^", ""))
    lines = marked.partition("^")[0].split("\n")
    assert (raised.value.line, raised.value.column) == (len(lines) - 1, len(lines[-1]))


@pytest.mark.parametrize("opening", ["(NEG ", "(+ 1 ", "(N:s ", "(M:p ", "(j 1 "])
def test_deep_nesting_is_refused_by_name(path, opening):
    def nested(depth):
        return f"(f main () _short_ (R {opening * depth}1{')' * depth}))"

    assert open_file(path, nested(MAX_DEPTH - 1), optimize=False).builder.intermediate()
    with pytest.raises(InputError, match="nested deeper than the limit of 2,048"):
        open_file(path, nested(10 * MAX_DEPTH))


def damaged(content, chance):
    pieces = re.findall(rb"[()]|[^()\s]+|\s+", content)
    index = chance.choice([index for index, piece in enumerate(pieces) if piece.strip(b" \n()")])
    pieces[index] = chance.choice([b"", b"1.5", b"()", *[piece for piece in pieces if piece.strip(b" \n()")]])
    return b"".join(pieces)


def test_a_damaged_file_is_built_or_refused(path):
    content, chance, refused = written(PROGRAMS["struct_values"]), random.Random(1), 0
    for variant in [damaged(content, chance) for _ in range(40)] + [content[:end] for end in range(1, 900, 37)]:
        try:
            open_file(path, variant, optimize=False).builder.link()
        except InputError:
            refused += 1
    assert refused > 30
