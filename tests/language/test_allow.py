import pytest

from cix import api
from tests.support.projects import check
from tests.support.warnings import fixed


def warned_lines(text, **settings):
    return [message.line for message in api.check("a.cix", text=text, **settings)]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("body", "lines"),
    [
        ("int a; // cix: allow(unused-variable)\nint b;", [3]),
        ("// cix: allow(unused-variable)\nint a;\nint b;", [4]),
        ("\t//cix:allow( unused-variable ) for the debugger\n// More.\n\nint a;", []),
        ("int a = 1 / 0; // cix: allow(division-by-zero, unused-variable)", []),
        ("// cix: allow(division-by-zero)\n// cix: allow(unused-variable)\nint a = 1 / 0;", []),
        ("int a; /* cix: allow(unused-variable) */", []),
        ("int a; // Spare. // cix: allow(unused-variable)", []),
        ("int a; // cix: allow(division-by-zero)", [2]),
        ("int a; // cix: allow(unused-variable", [2]),
        ('byte* a = "// cix: allow(unused-variable)";', [2]),
        ("@out(n); // cix: allow(undefined-name)", [2, 2]),
    ],
)
def test_allow_silences_the_named_warnings_of_one_line(body, lines, ending):
    assert warned_lines(f"void main() {{\n{body}\n}}\n".replace("\n", ending)) == lines


def test_allow_covers_every_item_on_its_line():
    line, comment = "void f() { int a; } void g() { int b; } void main() { int c; }", "// cix: allow(unused-variable)"
    assert warned_lines(line) == [1, 1, 1]
    assert warned_lines(f"{line} {comment}\nvoid h() {{ int d; }}") == [2]
    assert warned_lines(f"{comment}\n{line}\nvoid h() {{ int d; }}") == [3]


def test_allow_silences_a_warning_that_is_raised_to_an_error():
    text = "void main() {\nint a; // cix: allow(unused-variable)\nint b;\n}"
    assert warned_lines(text, warnings={"unused-variable": "error"}) == [3]


@pytest.mark.parametrize(
    ("word", "advice"),
    [
        ("unused-varaible", "did you mean `unused-variable`?"),
        ("unused_variable", "did you mean `unused-variable`?"),
        ("type-mismatch", "is an error, which cannot be allowed"),
        ("all", "`cix explain` lists them all"),
    ],
)
@pytest.mark.parametrize("text", ["void f() {{}} {}", "{}\nstruct S {{ int x; }}", "#define A 1 {}\n", "int g;\n{}"])
def test_a_word_that_names_no_warning_is_reported(text, word, advice):
    [found] = check(text.format(f"// cix: allow(no-effect, «{word}»)"), "unknown-warning")
    assert found.message.endswith(advice)


def test_the_fix_spells_the_code():
    assert fixed("// cix: allow(no-efect)").text().count("allow(no-effect)") == 1
