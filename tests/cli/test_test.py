import json
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.programs import TARGETS
from tests.test_manual import blocks

FAILURES = """
enum Color { RED, GREEN };
int calls = 5;
int next() { return ++calls; }
void test_first() { @assert(next() == 6); }
void test_values() { @out(77); @assert(next() - 9 >= next(), "why"); }
void test_part() { enum Color c = RED; @assert(next() == 6 && c == GREEN); }
void test_exit() { @exit(0); }
void test_endless() { while (calls) {} }
void test_bounds() { int a[2]; a[next()] = 1; }
static void test_fresh() { @assert(next() == 6); }
void test_wanted_error() { @assert(next() == 0); } // exit: 70
int test_bit(int n) { return n & 1; }
int test_misfit() { return 0; }
void main() { @assert(0); }
"""
COVERED = """int grade(int n) {
    if (n < 0
        || n > 9) { return -1; }
    switch (n) {
        case 1: return 10;
        case 2:
        case 3: return 20;
    }
    for (int i = 0; i < n; i++) { @assert(i < 9 || n == 0); }
    return n + 1;
}
int unused(int n) { return n ? 1 : 2; }
"""


def verdicts(said):
    return {name: verdict for verdict, name in re.findall(r"^(ok|FAIL) +\S+: (\w+)$", said, re.MULTILINE)}


@pytest.mark.parametrize("level", ["-O0", "-O1"])
@pytest.mark.parametrize("target", TARGETS)
def test_each_test_has_a_fresh_machine_and_a_failure_says_why(cix_in, target, level):
    status, said = cix_in({"a.cix": FAILURES}, f"test . --target {target} {level} --max-steps 3000")
    passed = [name for name, verdict in verdicts(said).items() if verdict == "ok"]
    assert (status, passed) == (1, ["test_first", "test_fresh", "test_wanted_error"])
    assert "note: left: -3, from `next() - 9`\n  note: right: 7, from `next()`\n  output:\n    77" in said
    assert "note: left: RED, from `c`\n  note: right: GREEN\n" in said
    for cause in [
        "assertion failed: why",
        "`@exit(0)` before",
        "limit of 3,000 steps",
        "out of bounds",
        "14:5: warning",
    ]:
        assert cause in said
    assert said.endswith("3 passed, 5 failed\n")


def test_values_of_every_kind(cix_in):
    compared = {"x == 2.5": "0.5", "big < 3": "4294967296", "p == 0": "0x", "u == 1": "4294967295", "b == 0": "true"}
    start = "double x = 0.5; long big = 1l << 32; double* p = &x; uint u = ~0u; bool b = true;"
    source = "".join(f"void test_{at}() {{ {start} @assert({text}); }}\n" for at, text in enumerate(compared))
    shown = re.findall(r"left: (0x(?=[0-9a-f]{3},)|[^,]*)", cix_in({"a.cix": source}, "test a.cix")[1])
    assert shown == list(compared.values())


def test_each_test_runs_once_in_a_program_that_builds(cix_in):
    files = {
        "cix.toml": "",
        "main.cix": '#include "lib.cix"\n#include "part.cix"\nint base = 1;\nvoid main() {}\nvoid test_main() {}',
        "lib.cix": "void test_lib() {}",
        "part.cix": "void test_part() { @assert(base == 1); }",
        "more/tests.cix": '#include "../main.cix"\nvoid test_more() {}',
        "draft.cix": "no tests, and no Cix",
    }
    assert cix_in(files, "test")[1].endswith("\n4 passed, 0 failed\n")
    assert list(verdicts(cix_in({}, "test part.cix")[1])) == ["test_part"]
    assert list(verdicts(cix_in({}, "test main.cix")[1])) == ["test_lib", "test_part", "test_main"]
    assert list(verdicts(cix_in({}, "test -k more/")[1])) == ["test_more"]
    assert cix_in({}, "test -k nothing") == (1, "No test matches `nothing`.\n")
    status, said = cix_in({"bad.cix": "void test_bad() { x; }"}, "test")
    assert status == 1 and "[undefined-name]" in said and said.endswith("4 passed, 0 failed, 1 program did not build\n")


def test_no_test_is_a_failure(cix_in):
    assert cix_in({"a.cix": "void main() {}"}, "test .")[0] == 1


@pytest.mark.parametrize("target", ["ironarc", "spu-double"])
def test_comments_give_the_input_and_the_output(cix_in, target):
    source = """// input: 100
        void test_own() {
            @out(@in() * 2); //> 200
        }
        int main() {
            @out(@read() / 2); // input: 15
            //> 7.5
            /* //> not this */
        #ifdef CIX_IRONARC
            @out("//> a, b"); //> //> a, b
        #endif
            return 3; // exit: 3
        }""".replace("\n", "\r\n")
    assert verdicts(cix_in({"a.cix": source}, f"test . --target {target}")[1]) == {"test_own": "ok", "main": "ok"}
    assert "the exit status is 3, not 0" in cix_in({"a.cix": source.replace("// exit", "//")}, "test .")[1]


@pytest.mark.parametrize(("second", "verdict"), [(2, "ok"), (3, "FAIL")])
def test_comments_that_are_lined_up_each_count(cix_in, second, verdict):
    source = f"""void twice() {{ @out(@in()); @out(@in()); }}
void main() {{
    twice(); // input: 1
             // input: 2
             //> 1
             //> {second}
}}"""
    assert verdicts(cix_in({"a.cix": source}, "test .")[1]) == {"main": verdict}


@pytest.mark.parametrize(
    ("macro", "use"),
    [("void test_##name()", "TEST(made)"), ("void name()", "TEST(test_made)")],
    ids=["pasted", "given"],
)
def test_a_macro_may_make_a_test(cix_in, macro, use):
    files = {"macro.cix": f"#define TEST(name) {macro}\n", "a.cix": f'#include "macro.cix"\n{use} {{ @assert(0); }}'}
    assert verdicts(cix_in(files, "test .")[1]) == {"test_made": "FAIL"}


def test_coverage_tells_a_literal_from_a_function_of_that_name(cix_in):
    source = "int literal() { @funcptr<int> f = {| return 1; }; return f(); }\nvoid test_it() { literal(); }"
    cix_in({"a.cix": source}, "test . --lcov out.info")
    assert re.findall(r"FNDA:(.*)", Path("out.info").read_text()) == ["1,literal", "1,literal:1:35"]


@pytest.mark.parametrize("options", [*[f"--target {target}" for target in TARGETS], "--checked -O1"])
def test_coverage_is_exact_and_adds_up_over_programs(cix_in, options):
    files = {"lib.cix": COVERED}
    files |= {f"t{n}.cix": f'#include "lib.cix"\nvoid test_it() {{ if (grade({n})) {{}} }}' for n in (-1, 3, 4)}
    said = cix_in(files, f"test . --coverage --lcov out.info {options}")[1]
    assert re.search(r"lib.cix +6/8 +75% +7/11 +63% +5, 12\n", said), said
    records = Path("out.info").read_text().split()
    lines = [each[3:] for each in records if each.startswith("DA:")]
    assert lines == ["2,3", "3,2", "4,2", "5,0", "7,1", "9,5", "10,1", "12,0"]
    assert {"FNDA:3,grade", "FNDA:0,unused", "BRDA:9,3,0,4", "BRDA:9,3,1,1", "BRDA:12,4,0,-"} <= set(records)


@pytest.mark.skipif(shutil.which("genhtml") is None, reason="needs lcov")
@pytest.mark.posix
def test_genhtml_reads_the_coverage(cix_in):
    cix_in({"a.cix": COVERED + "void test_it() { grade(4); }"}, "test . --lcov out.info")
    made = subprocess.run(["genhtml", "--branch-coverage", "out.info", "-o", "html"], capture_output=True, text=True)
    assert (made.returncode, made.stderr) == (0, "")
    assert (
        "(5 of 8 lines)" in made.stdout and "(1 of 2 functions)" in made.stdout and "(5 of 11 branches)" in made.stdout
    )


def test_junit_keeps_any_text_as_text(cix_in):
    files = {
        "a.cix": 'void test_a() {}\nvoid test_b() { @out("\\e<&"); @assert(0, "]]>"); }',
        "b.cix": "void test_c() {",
    }
    assert cix_in(files, "test . --junit out.xml")[0] == 1
    root = ElementTree.parse("out.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert root.find(".//failure").get("message") == "assertion failed: ]]>"
    assert root.find(".//system-out").text == "\ufffd<&\n"


@pytest.mark.parametrize("options", ["--junit a.cix", "--lcov cix.toml", "--lcov x --junit ./x"])
def test_no_output_replaces_an_input_or_the_other(cix_in, options):
    assert cix_in({"cix.toml": "optimize = 1", "a.cix": "void test_a() {}"}, f"test {options}")[0] == 2


@pytest.mark.parametrize(
    ("program", "session"), list(zip(blocks("docs/testing.md", "c"), blocks("docs/testing.md", "console"), strict=True))
)
def test_the_manuals_examples(cix_in, program, session):
    command, _, shown = session.removeprefix("$ cix ").partition("\n")
    assert cix_in({command.split()[1]: program}, command)[1] == shown


def test_single_tests_and_json(cix_in):
    files = {
        "a.cix": COVERED + "void test_a() { @assert(grade(1) == 2); }\nvoid test_ab() {}",
        "b.cix": "void test_b() {}",
    }
    assert list(verdicts(cix_in(files, "test a.cix::test_a b.cix")[1])) == ["test_b", "test_a"]
    assert cix_in({}, "test a.cix::test_c") == (2, "cix: a.cix has no test `test_c`\n")
    test, coverage = map(json.loads, cix_in({}, "test a.cix::test_a --format json --coverage")[1].splitlines())
    assert (test["name"], test["failure"]["line"], test["failure"]["column"]) == ("test_a", 13, 17)
    assert test["failure"]["message"].startswith("assertion failed; left: 10, from `grade(1)`; right: 2\n")
    assert coverage["lines"][0] == {"line": 2, "count": 1, "branches": [1, 0]}
