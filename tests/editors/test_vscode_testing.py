"""Tests, profiles and `cix.toml` in real VS Code."""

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
