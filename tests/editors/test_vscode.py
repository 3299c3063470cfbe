"""The packaged extension in real VS Code. The tests share one window, which is slow to start."""

import re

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


def choose(code, item, label):
    code.status(item).click()
    code.pick(label)


def expect_highlighted(code, group, text):
    """The highlight lies behind the text, at the same height. The editor may redraw the line at any moment."""
    is_behind = """line => [...line.closest(".monaco-editor")?.querySelectorAll(".view-overlays .cdr") ?? []].some(
        mark => getComputedStyle(mark).borderLeftWidth === "3px"
            && Math.abs(mark.getBoundingClientRect().y - line.getBoundingClientRect().y) < 3)"""
    wait_until(lambda: code.line(group, text).evaluate(is_behind), lambda: f"{text} is not highlighted")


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

    def notice():
        return code.beside.evaluate("""group => [...group.querySelectorAll(".view-line span")]
            .map(span => getComputedStyle(span, "::before").content).join("")""")

    code.replace_word(*NUMBER, "missing")
    wait_until(lambda: "Stale: edited.cix:7: `missing`" in notice(), notice)
    expect(code.line(code.beside, "2345")).to_be_visible()
    code.screenshot("stale")
    code.replace_word(*NUMBER, "3456")
    wait_until(lambda: "Stale" not in notice(), notice)

    code.command("Cix: Toggle Current Function Only")
    expect(code.line(code.beside, "_start:")).to_be_hidden()
    choose(code, "cix.selectTarget", "spu-double")
    expect(code.line(code.beside, "push 3456")).to_be_visible()
    choose(code, "cix.selectOptimization", "-O0")
    expect(code.line(code.beside, "call square")).to_be_visible()
    for item, default in (("cix.selectTarget", "ironarc"), ("cix.selectOptimization", "-O1")):
        choose(code, item, "As in cix.toml")
        expect(code.status(item)).to_contain_text(default)

    code.command("Cix: Restart Server")
    code.command("Cix: Show Stage")
    code.pick("ir")
    expect(code.beside.locator(".tab.active")).to_contain_text("edited.cix · ir")
    code.replace_word(*NUMBER, "4567")
    expect(code.line(code.beside, "4567")).to_be_visible()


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
