"""The packaged extension in real VS Code. The tests share one window, which is slow to start."""

import re
from functools import partial

import pytest
from playwright.sync_api import expect

from tests.editors.setting import AWKWARD_NAME, DRAWING, PROGRAM, SCRIPTS, wait_until
from tests.editors.workbench import start_workbench, words

SHOWCASE = """\
/// How many steps of the Collatz rule take `n` to 1.
uint steps(uint n) {
    uint count = 0;
    while (n != 1) {
        if (n % 2 == 0) {
            n = n / 2;
        } else {
            n = 3 * n + 1;
        }
        count++;
    }
    return count;
}

int main() {
    uint longest = 0;
    for (uint n = 1; n < 1000; n++) {
        uint length = steps(n);
        if (length > longest) {
            longest = length;
        }
    }
    @out(longest);
    return 0;
}
"""
# Where `1000` is in the program.
NUMBER = 7, 27


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vscode") / "my project"
    folder.mkdir()
    (folder / "first.cix").write_text(PROGRAM)
    (folder / ".venv" / "bin").mkdir(parents=True)
    (folder / ".venv" / "bin" / "cix-lsp").symlink_to(SCRIPTS / "cix-lsp")
    with start_workbench(tmp_path_factory.mktemp("home"), folder, "first.cix") as started:
        expect(started.status("cix.selectTarget")).to_contain_text("ironarc")
        started.command("View: Toggle Primary Side Bar Visibility")
        yield started


@pytest.fixture
def code(window, request):
    """Each test leaves a screenshot, which shows what went wrong if it fails."""
    yield window
    window.screenshot(request.node.name)
    window.page.keyboard.press("Escape")
    for settings in ("cix.toml", ".vscode/settings.json"):
        (window.folder / settings).unlink(missing_ok=True)


def expect_highlighted(code, group, text):
    """The highlight lies behind the text, at the same height. The editor may redraw the line at any moment."""
    is_behind = """line => [...line.closest(".monaco-editor")?.querySelectorAll(".view-overlays .cdr") ?? []].some(
        mark => getComputedStyle(mark).borderLeftWidth === "3px"
            && Math.abs(mark.getBoundingClientRect().y - line.getBoundingClientRect().y) < 3)"""
    wait_until(lambda: code.line(group, text).evaluate(is_behind), lambda: f"{text} is not highlighted")


def banner(code):
    """The rows of the view's banner that fit in its editor."""
    rows = code.beside.evaluate("""group => [...group.querySelectorAll(".view-line span span")]
        .map(span => [getComputedStyle(span, "::before").content, span.getBoundingClientRect()])
        .filter(([text, box]) => text.startsWith('"') && box.right <= group.getBoundingClientRect().right)
        .sort((one, other) => one[1].y - other[1].y).map(([text]) => text.slice(1, -1))""")
    return " ".join(" ".join(rows).split())


def test_assembly_beside_the_source(code):
    code.open("collatz.cix", SHOWCASE)
    code.source.locator(".codelens-decoration:visible", has_not_text="Run").get_by_text("instructions").click()
    expect(code.line(code.beside, "collatz.cix:2:")).to_be_visible()
    code.go_to(8, 27)
    expect_highlighted(code, code.beside, "collatz.cix:8:")
    code.page.mouse.move(0, 0)
    code.screenshot("assembly-view")
    code.click(code.beside, "collatz.cix:10:")
    expect_highlighted(code, code.source, "count++")
    code.go_to(16, 5)
    expect(code.line(code.beside, "collatz.cix:15:")).to_be_visible()
    expect(code.line(code.beside, "steps(uint n)")).to_be_hidden()


def test_squiggle_hover_definition_and_completion(code):
    code.open("language.cix", PROGRAM)
    code.replace_word(*NUMBER, "squ")
    expect(code.squiggles).to_have_count(1)
    code.page.keyboard.press("Control+Space")
    # The icon tells the server's answer from a word that the editor has seen in the file.
    functions = code.page.locator(".suggest-widget .monaco-list-row:has(.codicon-symbol-function)")
    expect(functions.filter(has_text="square")).to_be_visible()
    code.screenshot("completion")
    code.page.keyboard.press("Escape")
    code.replace_word(*NUMBER, "5")
    expect(code.squiggles).to_have_count(0)

    code.go_to(7, 11)
    code.command("Show or Focus Hover")
    expect(code.page.locator(".monaco-hover:visible")).to_contain_text("The number times itself.")
    code.screenshot("hover")
    code.page.keyboard.press("F12")
    code.expect_cursor(2, 5)


def test_choosing_the_program_of_an_included_file(code):
    for name in ("one.cix", "two.cix"):
        (code.folder / name).write_text(f'int base; // In {name}.\n#include "part.cix"\n')
    (code.folder / "without.cix").write_text('#include "part.cix"\n')
    code.open("part.cix", "int get() { return base; }\n")
    expect(code.squiggles).to_have_count(1)
    code.command("Cix: Select Program")
    code.pick("two.cix")
    code.go_to(1, 21)
    code.page.keyboard.press("F12")
    expect(code.line(code.source, "int base; // In two.cix.")).to_be_visible()


def test_the_view_follows_edits_errors_and_settings(code):
    code.open("edited.cix", PROGRAM)
    code.command("Cix: Show Assembly")
    expect(code.line(code.beside, "1000")).to_be_visible()
    code.replace_word(*NUMBER, "2345")
    expect(code.line(code.beside, "2345 e")).to_be_visible()

    code.replace_word(*NUMBER, "missing")
    notice = partial(banner, code)
    wait_until(lambda: notice() == "Stale: edited.cix:7: `missing` is not defined", notice)
    expect(code.line(code.beside, "2345")).to_be_visible()
    code.screenshot("stale")
    code.page.set_viewport_size({"width": 660, "height": 800})
    wait_until(lambda: code.beside.bounding_box()["width"] < 330 and notice().endswith("is not defined"), notice)
    code.screenshot("stale-and-narrow")
    code.page.set_viewport_size({"width": 1280, "height": 800})
    code.replace_word(*NUMBER, "3456")
    wait_until(lambda: "Stale" not in notice(), notice)

    code.command("Cix: Toggle Current Function Only")
    expect(code.line(code.beside, "_start:")).to_be_hidden()
    code.choose("cix.selectTarget", "spu-double")
    expect(code.line(code.beside, "main$:")).to_be_visible()
    code.choose("cix.selectOptimization", "-O0")
    expect(code.line(code.beside, "call square")).to_be_visible()
    for item, default in (("cix.selectTarget", "ironarc"), ("cix.selectOptimization", "-O1")):
        code.choose(item, "As in cix.toml")
        expect(code.status(item)).to_contain_text(default)

    code.command("Cix: Restart Server")
    code.command("Cix: Show Stage")
    code.pick("ir")
    expect(code.beside.locator(".tab.active")).to_contain_text("Cix · ir")
    code.replace_word(*NUMBER, "4567")
    expect(code.line(code.beside, "4567")).to_be_visible()


def test_the_view_explains_instructions_and_follows_the_source(code):
    (code.folder / "other.cix").write_text(PROGRAM.replace("1000", "2002"))
    (code.folder / "broken.cix").write_text(PROGRAM.replace("1000", "absent"))
    code.open("before.cix", PROGRAM)
    code.command("Cix: Show Assembly")
    code.click(code.beside, "_start:")
    code.page.keyboard.press("ArrowDown")
    code.page.keyboard.press("Home")
    code.command("Show or Focus Hover")
    expect(code.page.locator(".monaco-hover:visible")).to_contain_text("addl SIZE a b destination")
    code.page.keyboard.press("Escape")

    code.focus_source()
    code.switch_to("broken.cix")
    wait_until(lambda: banner(code) == "broken.cix:7: `absent` is not defined", partial(banner, code))
    expect(code.line(code.beside, "1000")).to_be_hidden()
    code.switch_to("other.cix")
    expect(code.line(code.beside, "2002")).to_be_visible()

    code.command("File: Reveal Active File in Explorer View")
    expect(code.page.locator(".explorer-folders-view .monaco-list-row.focused")).to_contain_text("other.cix")
    code.page.keyboard.press("F2")
    name = code.page.locator(".explorer-folders-view input")
    name.fill("after.cix")
    name.press("Enter")
    expect(code.line(code.beside, "after.cix:6:")).to_be_visible()
    code.page.keyboard.press("Control+B")

    code.choose("cix.selectTarget", "spu-double")
    expect(code.line(code.beside, "main$:")).to_be_visible()
    # The address names the first file, which would be opened in place of those that were open.
    code.page.evaluate("history.replaceState(null, '', location.href.replace(/&payload=.*/, ''))")
    with code.page.expect_navigation():
        code.command("Developer: Reload Window")
    expect(code.line(code.beside, "after.cix:6:")).to_be_visible()
    expect(code.line(code.beside, "main$:")).to_be_visible()


def test_lines_are_indented_as_they_are_typed(code):
    code.open("typed.cix", "int main() {\n    int x = 1;\n    return x;\n}\n")
    code.go_to(2, 15)
    lines = [(4, "if (x)"), (8, "x = 2;"), (4, "else"), (8, "x = 3;"), (4, "if (x) x = f(4);")]
    lines += [(4, "for (;;)"), (8, "if (x > 1)"), (12, "x = 5;"), (4, "while (x)")]
    lines += [(4, "{"), (8, "switch (x) {"), (12, "case 1:"), (12, "case 2:"), (16, "break;")]
    lines += [(16, "default")]
    for indent, typed in lines:
        code.page.keyboard.press("Escape")
        for keys in ("\n", typed):
            # The editor applies no rule until it has tokenised the lines above, which it does when it is idle.
            code.page.keyboard.press("F4")
            code.page.keyboard.type(keys)
        shown = re.compile(rf"^\s{{{indent}}}{words(typed).pattern}")
        expect(code.source.locator(".view-line").filter(has_text=shown)).to_be_visible()
    code.page.keyboard.press("F4")
    code.page.keyboard.type(":\n;")  # The next line comes before the extension can have answered.
    expect(code.source.locator(".view-line").filter(has_text=re.compile(r"^\s{12}default:"))).to_be_visible()
    expect(code.status("status.editor.selection")).to_contain_text("Col 18")


def test_the_library_is_read_only(code):
    code.open("user.cix", '#include <std/io.cix>\nvoid main() { println("a"); }\n')
    expect(code.source.locator(".codelens-decoration:visible").first).to_be_visible()
    code.go_to(2, 17)
    code.page.keyboard.press("F12")
    expect(code.source.locator(".tab.active")).to_contain_text("io.cix")
    expect(code.line(code.source, "void println(")).to_be_visible()
    expect(code.source.locator(".tab.active [class*=iconBadge]")).to_be_visible()  # The padlock.
    code.focus_source()
    code.page.keyboard.type("x")
    expect(code.page.locator(".monaco-editor-overlaymessage")).to_contain_text("read-only")


def test_only_an_spus_asm_file_is_claimed(code):
    (code.folder / "stack.asm").write_text("; No first line says what this is.\npush 1\nleap\nhlt\nhlt\n")
    code.open("boot.asm", "section .text\n_start:\n    mov eax, 60\n    syscall\n")
    code.page.keyboard.press("Control+K")
    code.page.keyboard.press("Enter")  # It stays open beside the next.
    code.switch_to("stack.asm")
    expect(code.status("status.editor.mode")).to_contain_text("SPU Assembly")
    expect(code.squiggles).to_have_count(1)
    code.switch_to("boot.asm")
    expect(code.status("status.editor.mode")).to_contain_text("Plain Text")
    expect(code.squiggles).to_have_count(0)


def test_the_walkthrough_makes_a_project_and_runs_it(code):
    code.open("any.cix", PROGRAM)
    code.command("Welcome: Open Walkthrough...")
    code.pick("Get Started with Cix")
    steps = code.page.locator(".getting-started-step")
    steps.filter(has_text="Start a project").click()
    code.screenshot("walkthrough")
    steps.get_by_text("New Project", exact=True).click()
    code.pick("spu")
    expect(code.prompt).to_have_value(re.compile("hello$"))
    code.prompt.press("Enter")
    expect(code.line(code.source, "int sum_to")).to_be_visible()
    expect(code.status("cix.selectTarget")).to_have_text(re.compile(r"^\s*spu\s*$"))
    code.page.keyboard.press("Control+F5")
    expect(code.terminal).to_contain_text("5050")
    expect(code.page.locator(".debug-toolbar")).to_be_hidden()


def test_emitting_and_building(code):
    code.open("built.cix", PROGRAM)
    code.command("Cix: Emit Assembly")
    expect(code.prompt).to_have_value(re.compile(r"built\.iasm$"))
    code.prompt.press("Enter")
    expect(code.line(code.beside, "_start:")).to_be_visible()

    code.go_to(1, 1)
    code.command("Tasks: Run Build Task")
    code.pick("cix: build built.cix")
    output = code.folder / "built.out.iasm"
    wait_until(output.exists, code.terminal.inner_text)
    assert output.read_text() == (code.folder / "built.iasm").read_text()


def test_a_run_reads_the_terminal(code):
    code.open(AWKWARD_NAME, PROGRAM.replace("main() {", 'main() { @out("Ready");'))
    code.replace_word(*NUMBER, "7000")
    code.command("Cix: Run")
    expect(code.terminal).to_contain_text("Ready")
    code.page.keyboard.type("12\n")
    expect(code.terminal).to_contain_text(words("7144"))


def test_a_run_shows_its_picture(code):
    (code.folder / "cix.toml").write_text('target = "spu-double"\n')
    code.open("drawing.cix", DRAWING)
    expect(code.status("cix.selectTarget")).to_contain_text("spu-double")
    code.command("Cix: Run")
    picture = code.page.frame_locator("iframe.webview").frame_locator("#active-frame").locator("img")
    expect(picture).to_have_js_property("naturalWidth", 200)
    expect(picture).to_have_js_property("naturalHeight", 180)


def test_an_extraction_offers_to_rename_the_new_name(code):
    code.open("extraction.cix", PROGRAM)
    code.go_to(3, 12)
    for _ in "n * n":
        code.page.keyboard.press("Shift+ArrowRight")
    code.command("Refactor...")
    actions = code.page.locator(".action-widget .monaco-list-row")
    expect(actions.filter(has_text="Extract variable")).to_be_visible()
    expect(actions.filter(has_text="Extract function")).to_have_class(re.compile("focused"))
    code.page.keyboard.press("Enter")
    name = code.page.locator(".rename-box input")
    expect(name).to_have_value("extracted")
    name.fill("area")
    name.press("Enter")
    expect(code.line(code.source, "return area(n);")).to_be_visible()
    expect(code.line(code.source, "int area(int n) {")).to_be_visible()
