"""The debugger in real VS Code. The tests share one window, which is slow to start."""

import re

import pytest
from playwright.sync_api import expect

from tests.editors.setting import AWKWARD_NAME, PROGRAM, SCRIPTS, wait_until
from tests.editors.workbench import start_workbench, words
from tests.support.adapter import HUNTED

PART = "int twice(int n) {\n    return n + n;\n}\n"
WHOLE = '#include "part.cix"\nint main() {\n    @out("Ready");\n    @out(twice(@in()) + 7000);\n    return 0;\n}\n'
DANGLING = """\
#include <std/memory.cix>

struct Node {
    int value;
    Node* next;
}

int main() {
    Node* list = 0;
    for (int i = 1; i <= 3; i++) {
        Node* node = (Node*)malloc(sizeof(Node));
        node->value = i;
        node->next = list;
        list = node;
    }
    while (list != 0) {
        @out(list->value);
        free(list);
        list = list->next;
    }
    return 0;
}
"""
DRAWING = "void main() {\n    @pixel(1, 1, 0xFF8000);\n    @show();\n    @assert(0);\n}\n"


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vscode") / "my project"
    (folder / ".venv" / "bin").mkdir(parents=True)
    (folder / ".venv" / "bin" / "cix-lsp").symlink_to(SCRIPTS / "cix-lsp")
    (folder / "first.cix").write_text(PROGRAM)
    (folder / "part.cix").write_text(PART)
    (folder / AWKWARD_NAME).write_text(WHOLE)
    with start_workbench(tmp_path_factory.mktemp("home"), folder, "first.cix") as started:
        expect(started.status("cix.selectTarget")).to_contain_text("ironarc")
        yield started


@pytest.fixture
def code(window, request):
    yield window
    window.screenshot(request.node.name)
    window.page.keyboard.press("Escape")
    window.page.mouse.move(0, 0)  # Or it would bring up a tooltip in the next test.
    window.focus_source()
    window.page.keyboard.press("Shift+F5")
    expect(window.page.locator(".debug-toolbar")).to_be_hidden()


def test_from_a_crash_to_the_last_write(code):
    code.open("tally.cix", HUNTED)
    code.page.keyboard.press("F5")
    expect(code.page.locator(".exception-widget")).to_contain_text("zero")
    code.expect_stop("main", 21)
    code.screenshot("crash")

    code.go_to(21, 21)
    for _ in "all->count":
        code.page.keyboard.press("Shift+ArrowRight")
    code.command("Cix: Go to Last Write")
    code.expect_stop("merge", 7)
    code.variable("from").click()
    expect(code.variable("count")).to_contain_text("180")
    expect(code.line(code.source, "from->count = 0;")).to_contain_text(words("from ="))
    code.page.keyboard.press("Control+J")
    expect(code.terminal).to_be_hidden()
    code.page.mouse.move(0, 0)
    code.screenshot("last-write")

    code.variable("count").click(button="right")
    item = code.page.get_by_role("menuitem", name="Go to Last Write")
    # A menu ignores a click in its first moments, but not a key.
    item.hover()
    expect(item).to_be_focused()
    code.page.keyboard.press("Enter")
    code.expect_stop("merge", 5)


def test_from_a_use_after_free_a_step_back_to_the_free(code):
    code.open("list.cix", DANGLING)
    code.page.keyboard.press("F5")
    expect(code.page.locator(".exception-widget")).to_contain_text("it was freed at ./list.cix:18:9")
    code.expect_stop("main", 19)
    code.page.keyboard.press("Control+J")
    expect(code.terminal).to_be_hidden()
    code.go_to(1, 1)
    code.screenshot("caught-bug")
    back = code.page.locator(".debug-toolbar .codicon-debug-step-back")
    back.click()  # To the start of the faulty line.
    expect(code.page.locator(".debug-call-stack").locator("..").locator("..")).to_contain_text("Paused on step")
    code.expect_stop("main", 19)
    back.click()
    code.expect_stop("main", 18)
    expect(code.variable("list")).to_have_attribute("aria-expanded", "false")  # A freed block has no members to show.
    code.variable("list").click()
    expect(code.variable("value")).to_contain_text("3")
    back.hover()
    expect(code.page.locator(".monaco-hover:visible")).to_contain_text("Step Back")
    code.screenshot("step-back")


def test_an_included_file_debugs_its_program_in_the_terminal_beside_the_assembly(code):
    code.open("part.cix", PART)
    code.go_to(2, 5)
    code.page.keyboard.press("F9")
    expect(code.source.locator(".codicon-debug-breakpoint")).to_be_visible()
    code.page.keyboard.press("F5")
    expect(code.terminal).to_contain_text("Ready")
    code.page.locator(".terminal-wrapper.active").click()
    code.page.keyboard.type("21\n")
    code.expect_stop("twice", 2)
    expect(code.variable("n")).to_contain_text("21")

    def marked_line():
        return code.beside.evaluate("""group => [...group.querySelectorAll(".view-line")].find(line =>
            [...line.querySelectorAll("span")].some(span => getComputedStyle(span, "::after").content.includes("here"))
        )?.textContent""")

    code.focus_source()
    code.command("Cix: Show Assembly")
    expect(code.beside).to_be_visible()
    first = wait_until(marked_line, lambda: "no instruction is marked")
    code.screenshot("current-instruction")
    code.page.locator(".debug-call-stack .stack-frame").filter(has_text="main").click()
    wait_until(lambda: re.search(r"call\s+twice", marked_line() or ""), marked_line)
    assert "call" not in first

    code.command("Debug: Continue")
    expect(code.terminal).to_contain_text("7042")
    expect(code.page.locator(".debug-call-stack").locator("..").locator("..")).to_contain_text("Ended with status 0")
    code.page.locator(".debug-toolbar .codicon-debug-reverse-continue").click()
    code.expect_stop("twice", 2)


def test_the_lens_and_the_screen_of_the_moment(code):
    (code.folder / "drawing").mkdir()
    (code.folder / "drawing" / "cix.toml").write_text('target = "spu-double"\n')
    code.open("drawing/drawing.cix", DRAWING)
    code.source.locator(".codelens-decoration:visible").get_by_text("Debug").click()
    picture = code.page.frame_locator("iframe.webview").frame_locator("#active-frame").locator("img")
    expect(picture).to_have_js_property("naturalWidth", 200)
    code.expect_stop("main", 4)
    code.screenshot("screen")
    code.page.locator(".debug-toolbar .codicon-debug-reverse-continue").click()
    code.expect_stop("main", 2)
    expect(picture).to_be_hidden()
