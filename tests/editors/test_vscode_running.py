"""Builds, runs, tests, profiles and their settings in real VS Code. The tests share one window."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.editors.setting import SCRIPTS, wait_until
from tests.editors.workbench import start_workbench, words

SUM = """\
int sum(int n) {
    int total = 0;
    for (int i = 0; i < n; i++) { total += i; }
    if (n < 0) {
        return 0;
    }
    return total;
}

void test_right() { @assert(sum(3) == 3); }

void test_wrong() { @assert(sum(3) == 6); }
"""


CELL_WIDTH = """rows => { const span = rows.querySelector("span");
    return span.getBoundingClientRect().width / span.textContent.length; }"""


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vscode") / "my project"
    (folder / ".venv" / "bin").mkdir(parents=True)
    (folder / ".venv" / "bin" / "cix-lsp").symlink_to(SCRIPTS / "cix-lsp")
    (folder / "cix.toml").write_text("")
    (folder / "main.cix").write_text('#include "sum.cix"\nvoid main() { @out(sum(300)); }\n')
    (folder / "sum.cix").write_text(SUM)
    with start_workbench(tmp_path_factory.mktemp("home"), folder, "sum.cix") as started:
        expect(started.status("cix.selectTarget")).to_contain_text("ironarc")
        yield started


@pytest.fixture
def code(window, request):
    window.open("sum.cix", SUM)
    yield window
    window.screenshot(request.node.name)
    window.page.keyboard.press("Escape")
    window.page.mouse.move(0, 0)  # Or it would bring up a tooltip in the next test.


def test_an_included_file_runs_builds_and_profiles_its_program(code):
    code.command("Cix: Run")
    expect(code.terminal).to_contain_text("44850")
    code.focus_source()
    code.command("Tasks: Run Build Task")
    code.pick("cix: build main.cix")
    wait_until((code.folder / "main.out.iasm").exists, code.terminal.inner_text)

    code.focus_source()
    code.command("Cix: Show Assembly")
    expect(code.beside.locator(".view-line").first).to_be_visible()
    code.command("Cix: Profile")
    labels = "spans => spans.map(span => getComputedStyle(span, '::after').content).join()"
    hot = code.line(code.source, "total += i").locator("span")
    wait_until(lambda: "steps" in hot.evaluate_all(labels), code.terminal.inner_text)
    code.screenshot("profile")
    code.command("Cix: Clear Profile")
    wait_until(lambda: "steps" not in hot.evaluate_all(labels), lambda: "the shading stays")


def problems(code):
    return code.status("status.problems")


def project(code, name, files):
    (code.folder / name).mkdir()
    for file, text in files.items():
        (code.folder / name / file).write_text(text)


def test_an_error_in_a_closed_file_is_one_problem_until_it_is_mended(code):
    project(code, "built", {"part.cix": "int part() { return absent; }\n"})
    code.open("built/whole.cix", '#include "part.cix"\nvoid main() { @out(part()); }\n')
    code.command("Cix: Build")
    expect(code.terminal).to_contain_text("exit code: 1")
    # The root also marks its `#include`.
    expect(problems(code)).to_have_attribute("aria-label", re.compile(r"^Errors: 2\b"))

    code.open("built/part.cix", "int part() { return 1; }\n")
    code.command("Cix: Build")
    wait_until((code.folder / "built" / "whole.out.iasm").exists, code.terminal.inner_text)
    expect(problems(code)).to_have_attribute("aria-label", re.compile("^No Problems"))


def test_a_picked_target_holds_for_one_program_and_its_assembly_runs(code):
    source = "void main() { @out(41 + 1); }\n"
    project(code, "picked", {"cix.toml": 'target = "spu"\n', "neighbour.cix": source})
    code.open("picked/one.cix", source)
    target = code.status("cix.selectTarget")
    expect(target).to_contain_text("spu")
    code.choose("cix.selectTarget", "spu-double")
    expect(target).to_contain_text("spu-double (overrides spu)")
    assert target.evaluate("item => [item.nextSibling?.id, item.previousSibling?.id].join()").count("cix.") >= 1
    code.screenshot("override")
    code.command("Cix: Run")
    expect(code.terminal).to_contain_text("42.000000")
    code.command("Cix: Build")
    built = code.folder / "picked" / "one.out.asm"
    wait_until(lambda: built.exists() and "main$:" in built.read_text(), code.terminal.inner_text)
    code.focus_source()
    code.switch_to("picked/neighbour.cix")
    expect(target).to_have_text(re.compile(r"^\s*spu\s*$"))
    assert not (code.folder / ".vscode").exists()

    code.open("picked/one.out.asm", built.read_text().replace("42", "43"))
    expect(code.status("status.editor.mode")).to_contain_text("SPU Assembly")
    code.page.keyboard.press("Control+F5")
    expect(code.terminal).to_contain_text("43.000000")


def test_the_editors_warning_levels_hold_for_a_run_whose_errors_are_links(code):
    helper = "int share(int n) {\n    int idle;\n    return 10 / n;\n}\n"
    project(code, "my prog", {"cix.toml": '[warnings]\nunused-variable = "error"\n', "helper.cix": helper})
    project(code, "prog", {"helper.cix": "// The wrong one.\n"})
    code.open("my prog/failing.cix", '#include "helper.cix"\nvoid main() { @out(share(0)); }\n')
    expect(code.squiggles).to_have_count(1)
    project(code, ".vscode", {"settings.json": json.dumps({"cix.warnings": {"unused-variable": "off"}})})
    expect(code.squiggles).to_have_count(0)
    code.command("Cix: Run")
    expect(code.terminal).to_contain_text("exit code: 70")
    for row, name, line in ("run-time error", "helper.cix", 3), ("called from", "failing.cix", 2):
        box = code.terminal.locator("> div", has_text=row).bounding_box()
        text = code.terminal.locator("> div", has_text=row).inner_text()
        x = box["x"] + (text.index(name) + 1) * code.terminal.evaluate(CELL_WIDTH)
        follow_link(code, x, box["y"] + box["height"] / 2)
        expect(code.source.locator(".tab.active")).to_contain_text(name)
        expect(code.status("status.editor.selection")).to_contain_text(f"Ln {line},")
        expect(code.line(code.source, "share(")).to_be_visible()


def follow_link(code, x, y):
    code.page.mouse.move(x, y, steps=3)
    expect(code.page.locator(".monaco-hover:visible")).to_contain_text("click")
    code.page.keyboard.down("Control")
    code.page.mouse.click(x, y)
    code.page.keyboard.up("Control")


def test_clicking_run_twice_gives_one_run(code):
    code.open("twice.cix", 'void main() { @out("Ready"); @out(@in() + 100); }\n')
    lens = code.source.locator(".codelens-decoration:visible").get_by_text("Run")
    for number in 1, 2:  # The second time, a run has to be ended first.
        lens.dblclick()
        expect(code.terminal).to_have_text(re.compile(r"^\s*Ready\s*$"))
        if number == 1:
            code.page.keyboard.type("7")
            expect(code.terminal).to_contain_text("7")
    expect(code.prompt).to_be_hidden()
    expect(code.page.locator(".terminal-wrapper.active .xterm.focus")).to_be_visible()
    code.page.keyboard.type("23\n")
    expect(code.terminal).to_contain_text("123")


def test_running_tests_with_coverage(code):
    expect(code.source.locator(".testing-run-glyph")).to_have_count(2)
    code.command("Test: Run All Tests with Coverage")
    expect(code.source.locator(".testing-run-glyph.codicon-testing-passed-icon")).to_have_count(1)
    expect(code.source.locator(".testing-run-glyph.codicon-testing-failed-icon")).to_have_count(1)
    expect(code.page.get_by_role("treeitem", name="sum.cix", exact=True)).to_contain_text("78%")


def test_the_settings_have_hover(code):
    code.open("cix.toml", "optimize = 1\n")
    code.go_to(1, 3)
    code.command("Show or Focus Hover")
    expect(code.page.locator(".monaco-hover:visible")).to_contain_text(words("level of optimisation"))


def test_debugging_a_test(code):
    expect(code.source.locator(".testing-run-glyph")).to_have_count(2)
    code.go_to(12, 8)
    code.command("Test: Debug Test at Cursor")
    code.expect_stop("test_wrong", 12)
    code.command("Debug: Stop")
