import pytest

from cix.ide.completion.signature_help import signature_help
from tests.support.projects import Project

BEFORE = """
// Sums.
int add(int a, long b) { return 0; }
struct Table { @funcptr<void, byte*, int> write; }
@funcptr<int, int, long> pick(byte which) { return add; }
void f(Table* table, @funcptr<int, short>* many) {
"""


def shown(source):
    """The label, with the active parameter in brackets."""
    answer = signature_help(*Project(source).at_cursor())
    if answer is None or answer.active >= len(answer.parameters):
        return answer and answer.label
    start, end = answer.parameters[answer.active]
    return f"{answer.label[:start]}[{answer.label[start:end]}]{answer.label[end:]}"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("add($0", "int add([int a], long b)"),
        ("add(1, $0); }", "int add(int a, [long b])"),
        ("add(add(1, 2), (3 + $0", "int add(int a, [long b])"),
        ("add(1, (int)($0", "int add(int a, [long b])"),
        ('add(1, pick(",$0', "@funcptr<int, int, long> pick([byte which])"),
        ("add(1 2 +, $0", "int add(int a, [long b])"),
        ("int x = = add($0", "int add([int a], long b)"),
        ("add(1, 2, $0", "int add(int a, long b)"),
        ("table->write(0,\n        $0", "void write(byte*, [int])"),
        ("many[0]($0", "int ([short])"),
        ("pick(1)(2, $0", "int (int, [long])"),
        ('@printf("%d, %d", 1, $0', "void @printf(byte* format, [...])"),
        ("@assert(1, $0", "void @assert(condition, [[why]])"),
        ("@pow(1, $0", "double @pow(double x, [double y])"),
        ("HW_TerminalDevice_WriteLine($0", "void HW_TerminalDevice_WriteLine([byte* text])"),
        ("add(1, 2)$0", None),
        ("add(1; $0", None),
        ("if ($0", None),
        ("missing($0", None),
        ("add(1, {| $0", None),
        ("add(1 /* $0 */", None),
    ],
)
def test_signatures(body, expected):
    assert shown(f"{BEFORE}    {body}") == expected


def test_a_declaration_is_no_call():
    assert shown("int add(int a);\nint add($0") is None


def test_documentation():
    assert signature_help(*Project(BEFORE + "add($0").at_cursor()).documentation == "Sums."
