"""Typing in real VS Code, key by key, with its own auto-closing and its list of suggestions."""

import pytest
from playwright.sync_api import expect

from tests.editors.setting import SCRIPTS, wait_until
from tests.editors.workbench import start_workbench

START = """\
#include <std/io.cix>

void f(int total_in, int k) {

}

"""


class Typist:
    def __init__(self, code):
        self.code = code
        self.keys = code.page.keyboard
        self.list = code.page.locator(".suggest-widget.visible")
        self.labels = self.list.locator(".monaco-list-row .label-name")
        self.chosen = self.list.locator(".monaco-list-row.focused .label-name")

    def start_line(self, below):
        self.code.go_to(below, 1)
        self.keys.press("End")
        self.keys.press("Enter")

    def accept(self, typed, label, key="Enter"):
        self.keys.type(typed)
        expect(self.chosen).to_have_text(label)
        self.keys.press(key)

    def expect_line(self, wanted):
        """Reads the saved file, since hints stand in the text on the page."""
        self.keys.press("Escape")
        self.keys.press("Control+S")
        path = self.code.folder / "main.cix"
        wait_until(lambda: wanted in [line.strip() for line in path.read_text().splitlines()], path.read_text)


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    folder = tmp_path_factory.mktemp("typing")
    (folder / "main.cix").write_text(START)
    (folder / "shapes.cix").write_text("int perimeter(int side) { return 4 * side; }\n")
    (folder / "other.cix").write_text("void main() { }\n")
    (folder / ".venv" / "bin").mkdir(parents=True)
    (folder / ".venv" / "bin" / "cix-lsp").symlink_to(SCRIPTS / "cix-lsp")
    with start_workbench(tmp_path_factory.mktemp("home"), folder, "main.cix") as code:
        expect(code.status("cix.selectTarget")).to_contain_text("ironarc")
        yield code


@pytest.fixture
def typist(window, request):
    yield Typist(window)
    window.screenshot(request.node.name)
    window.page.keyboard.press("Escape")


def test_a_call_is_typed_through_with_signature_help(typist):
    for typed, label, rest in ("printl", "println", '"hi");'), ("@ou", "@out", "k);"):
        typist.start_line(3)
        typist.accept(typed, label)
        expect(typist.code.page.locator(".parameter-hints-widget.visible")).to_contain_text(f"{label}(")
        typist.keys.type(rest)
        typist.expect_line(f"{label}({rest}")


def test_enter_starts_a_line_after_a_word_that_is_complete(typist):
    typist.start_line(3)
    typist.keys.type("if (k) k = 1; ")
    typist.accept("else", "else")
    typist.keys.type("k = 2;")
    typist.expect_line("k = 2;")


def test_a_variable_is_not_first_in_its_own_initialiser(typist):
    typist.start_line(3)
    typist.accept("int total = tot", "total_in")
    typist.keys.type(";")
    typist.expect_line("int total = total_in;")


def test_snippets_are_listed_once_and_never_for_a_new_name(typist):
    end = len((typist.code.folder / "main.cix").read_text().splitlines())
    for line, word in (3, "for"), (end, "struct"), (end, "main"):
        typist.start_line(line)
        typist.keys.type(word)
        expect(typist.chosen).to_have_text(word)
        assert typist.labels.all_inner_texts().count(word) == 1
        for _ in word:
            typist.keys.press("Backspace")
        typist.keys.press("Escape")
    typist.keys.type("int main")
    typist.keys.press("Control+Space")
    expect(typist.list).to_contain_text("No suggestions")
    typist.keys.press("Tab")
    typist.expect_line("int main")
    typist.keys.type("() { return 0; }")


def test_an_include_leads_from_list_to_list(typist):
    typist.start_line(1)
    typist.accept("#inc", "#include")
    expect(typist.labels.filter(has_text="shapes.cix")).to_be_visible()
    typist.accept("st", "std/")
    expect(typist.labels.filter(has_text="io.cix")).to_be_visible()
    typist.accept("mem", "memory.cix")
    typist.expect_line('#include "std/memory.cix"')


def test_a_function_of_another_file_brings_its_include(typist):
    lines = (typist.code.folder / "main.cix").read_text().splitlines()
    typist.start_line(next(number for number, line in enumerate(lines, 1) if line.startswith("void f")))
    typist.accept("k = perim", "perimeter")
    typist.keys.type("k);")
    typist.expect_line("k = perimeter(k);")
    typist.expect_line('#include "shapes.cix"')
