import random

import pytest

from cix.driver.errors import BuildError, UsageError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.programs import PATH, TARGETS, emit_text, open_source

LARGE_BODY = "for (int i = 0; i < n; i++) { total += i * n; total ^= total / 3; total -= total % 5 * n; }"
SOURCE = f"""int total;
int small(int n) {{ return n + 1; }}
void large(int n) {{ {LARGE_BODY} }}
int unused() {{ return 77; }}
void main() {{
    large(small(total));
    @out(total);
}}
"""


class Project:
    def __init__(self, text, target="spu"):
        self.workspace = Workspace(Settings(target=target))
        self.inputs = Inputs(self.workspace)
        self.set(text)

    def set(self, text):
        self.text = text
        self.workspace.open(PATH, text)

    def emit(self, function=None):
        return emit(Request("asm", self.inputs.open(PATH, Settings()), function))

    def functions_generated_after(self, old, new, function=None):
        self.set(self.text.replace(old, new))
        builder = self.inputs.open(PATH, Settings()).builder
        before = builder.generated_count
        self.emit(function)
        return builder.generated_count - before


def test_an_edit_regenerates_only_what_depends_on_it():
    project = Project(SOURCE)
    project.emit()
    assert project.functions_generated_after("int total;", "\n\nint total;") == 0
    assert project.functions_generated_after("@out(total)", "@out(-total)") == 1
    # `main` holds the body of `small`, which is itself no longer linked.
    assert project.functions_generated_after("n + 1", "n + 2") == 1
    assert project.emit().text == Project(project.text).emit().text


def test_one_function_costs_one_function():
    project = Project(SOURCE)
    assert project.functions_generated_after("77", "78", function="unused") == 1
    assert "78" in project.emit("unused").text
    assert "main$" not in project.emit("unused").text


@pytest.mark.parametrize("target", TARGETS)
def test_incremental_builds_equal_fresh_ones(target):
    swaps = [
        ("n + 1", "n * 3"),
        (LARGE_BODY, "total = small(n);"),
        ("int total;", "short total;\n"),
        ("int small", "static int small"),
        ("return 77;", "static int calls; return small(calls++);"),
        ("@out(total)", "@out(unused())"),
        ("void main", "void other"),
    ]
    chance, project = random.Random(1), Project(SOURCE, target)
    for _ in range(25):
        old, new = chance.choice(swaps)
        project.set(project.text.replace(new, old) if new in project.text else project.text.replace(old, new))
        incremental, fresh = project.emit(), Project(project.text, target).emit()
        assert (incremental.text, *incremental.source_map()) == (fresh.text, *fresh.source_map())


def test_only_an_optimized_program_with_main_loses_its_unused_functions():
    assert "function unused" not in emit_text(SOURCE, "ir")
    assert "function unused" in emit_text(SOURCE, "ir", optimize=False)
    assert "function unused" in emit_text(SOURCE.replace("main", "other"), "ir")


def test_only_the_support_routines_in_use_are_linked():
    assert "_cix_" not in emit_text("int main() { return 1; }", "asm")
    assert "_cix_" in emit_text("void main() { @out(1); }", "asm")


@pytest.mark.parametrize("target", TARGETS)
def test_the_source_map_leads_from_code_to_its_line(target):
    output = Project("int a;\nvoid main() {\n    a = 12345;\n    a = 23456;\n}", target).emit()
    lines = output.text.splitlines()
    found = {
        (number, location.line)
        for line, location in output.source_map()
        for number in ("12345", "23456")
        if number in lines[line]
    }
    assert found == {("12345", 2), ("23456", 3)}


def test_source_text_stays_inside_its_comment():
    text = emit_text("int main() { return 1; } // \x0b end \u2028 \x85 \x1b[0m", "asm")
    assert all(line.isprintable() for line in text.split("\n"))


def test_a_function_has_its_size_and_its_variables_homes():
    source = "int f(int n) { int m = n; return m; }"
    builder = open_source(source, optimize=False).builder
    assert builder.code("f").instruction_count > 0
    assert set(builder.homes("f")) == {source.index("n)"), source.index("m =")}


def errors_of(source, kind="asm", target="ironarc"):
    with pytest.raises(BuildError) as raised:
        emit_text(source, kind, target)
    return [(diagnostic.code.value, diagnostic.location.line) for diagnostic in raised.value.diagnostics]


def test_errors_stop_a_build():
    assert errors_of("void main() {\n int unused; missing(); }") == [("undefined-name", 1)]
    assert errors_of("int f() { return 1; }", "exe") == [("missing-main", 0)]


def test_no_address_inside_a_function_is_constant():
    assert errors_of("void f() {}\nbyte* inside = (byte*)f + 1;") == [("not-constant", 1)]


def test_what_a_machine_cannot_hold_is_reported_at_the_construct():
    source = "int a;\nint huge[1000000];\nvoid main() { huge[a] = 1; }"
    assert errors_of(source, target="spu") == [("unsupported-on-target", 1)]


def test_an_unknown_stage_is_refused():
    with pytest.raises(UsageError, match="there is no stage `binary`"):
        emit_text(SOURCE, "binary")
