import pytest

from tests.support.programs import run
from tests.support.projects import Project, check, in_main
from tests.support.reference import reference_file


@pytest.mark.parametrize(
    "source",
    [
        "int f() { return g(n) + sizeof(S); } int g(int a) { return a; } int n; struct S { int a; };",
        "int f(int); int f(int a); int f(int a) { return a; } extern int n; global int n = 1; extern int unused;",
        "extern int a[]; int a[3]; void f(void) { ; }",
        'int a[2], b = 1; int[5] c; int*[2] d; int e[] = {1, 2,}; byte s[] = "hi"; byte t[9] = "hi";',
        "struct P { int x, y; } struct L { P ends[2]; L* next; P P; } L l = {{{1, 2}, {3}}, &l};",
        "@funcptr<@funcptr<int, long>>* a; @funcptr<void, @funcptr<int*>> b; @funcptr<void> c = main; void main() {}",
        'int n[4]; int* p = &n[2]; int* q = n + 1; byte* s = "a"; void* v = (void*)16;',
        "@funcptr<int> f = {| return 1; };",
        "const int N = 2; const byte M = N * 3; int a[M + sizeof(a0)]; int a0[N];",
        "int x; void f() { { long x = 1; @out(x); } for (int x = 0; x < 1; x++) { @out(x); } }",
        "struct S { int a; } S f() { S * p; S** q = &p; S[2] r; r[0] = **q; return r[0]; }",
        "struct N { N* next; } void f() { N* n = (N*)sizeof(*n); N ring = {&ring}; }",
        "struct P { int x; } P P(int x) { P p = {x}; return p; }",
        "const int A = 1, B = 2; struct S { int a, b, c[2]; } S s = {A, A | B, {1, 2}}; S t[] = {{A * B | A, A, {1}}};",
        "struct S { int a[2]; } S s = {0}; S t[3] = {0};",
        "struct S { int a; } @funcptr<void, S*> f = { S* s | if (s) {} }; @funcptr<void, S*> g = { S* s | };",
        "#define IF if\n#define ELSE else\nvoid f(int a, int b) { IF (a < b) {} ELSE IF (a > b) {} }",
        "int inline; struct auto { int a; } auto register; int f() { auto volatile = {inline}; return volatile.a; }",
        "int union; int f(int typedef) { return union + typedef; }",
        "void f() { static int calls = 1; const int n = 2; int a[n]; @out(a[calls]); }",
        'void main() { HW_TerminalDevice_WriteLine("hi"); HW_System_RegisterErrorHandler(1, main); }',
        "int main() { int i; for (i = 0; i < 3; i++;) {} for (;;) { break; } }",
    ],
)
def test_accepted(source):
    check(source)


@pytest.mark.parametrize(
    ("source", "code"),
    [
        ("int a; long «a»;", "duplicate-definition"),
        ("void f() {} void «f»() {}", "duplicate-definition"),
        ("struct S { int a; } struct «S» { int b; }", "duplicate-definition"),
        ("struct S { int a; long «a»; }", "duplicate-definition"),
        ("void f(int a, int «a») {}", "duplicate-definition"),
        ("void f(int a) { int «a»; }", "duplicate-definition"),
        ("int «f»(long a); int f(int a) { return a; }", "conflicting-declaration"),
        ("extern long «n»; int n;", "conflicting-declaration"),
        ("int f(); int g() { return «f»() + f(); }", "missing-definition"),
        ("struct «S» { S inner; } void f(S s) { s.inner.x = sizeof(S); }", "cyclic-definition"),
        ("struct U { B b; } struct «A» { B b; } struct B { A a[2]; }", "cyclic-definition"),
        ("int t[b]; const int «a» = b + 1; const int b = a;", "cyclic-definition"),
        ("«void» v;", "invalid-type"),
        ("int a«[0]»;", "invalid-type"),
        ("int a«[]»;", "invalid-type"),
        ("int n; int a[«n»];", "not-constant"),
        ("int a[«1.5»];", "type-mismatch"),
        ("int a[1 / «0»];", "not-constant"),
        ("int a[] = {1 / «0», (byte)2};", "not-constant"),
        ("int f() { return 1; } const int n = «f()»; int a[n];", "not-constant"),
        ("void f(int a) { static int b = «a»; @out(b); }", "not-constant"),
        ("int a[2] = {1, 2, «(3), (4)»};", "invalid-initializer"),
        ("struct P { int x; } P p = {1, «2»};", "invalid-initializer"),
        ("int a = «{1}»;", "invalid-initializer"),
        ("int a[2] = «1»;", "invalid-initializer"),
        ('byte s[5] = «"hi"»;', "invalid-initializer"),
        ("long «a»[200000000];", "limit-exceeded"),
        ("int «main»(int argc) { return argc; }", "invalid-main"),
        ("long «main»() { return 0; }", "invalid-main"),
        ("struct a { int x; } void f() { a «a»; @out(a.x); }", "shadowed-type"),
        ("void f(int x, int y) { «x * y»; }", "no-effect"),
        ("void f(int x) { «x» y; y = 1; }", "unknown-type"),
        ("void f() { «x» * y; y = 0; }", "unknown-type"),
        ("void f() { { int a; a = 1; } «a» = 2; }", "undefined-name"),
        ("struct S { int x; } int f() { return «S»; }", "undefined-name"),
        (in_main("int «unused» = 1;"), "unused-variable"),
        (in_main("int n; @funcptr<int> f = {| return «n»; }; f();"), "captured-local"),
    ],
)
def test_refused_or_doubted(source, code):
    check(source, code)


def test_addresses_are_worked_out_before_the_program_starts():
    source = "int a[] = {5, 6, 7}; int* p = 2 + a - 1; int* q = 0 ? a : a + 2; void main() { @out(*p); @out(*q); }"
    assert run(source).values == ["6", "7"]


def test_static_items_are_private_to_their_files():
    source = """
        //- main.cix
        #include "a.cix"
        static int helper() { return «secret»; }
        int f() { return helper(); }
        //- a.cix
        static int secret;
        static byte* helper() { return "a"; }
        byte* g() { return helper(); }
    """
    check(source, "undefined-name")


@pytest.mark.parametrize(("target", "offsets", "size"), [("ironarc", [0, 1, 9, 15], 23), ("spu", [0, 1, 2, 5], 6)])
def test_structs_are_packed(target, offsets, size):
    project = Project("struct S { byte a; long b; short c[3]; S* d; }", target=target)
    layout = project.unit.declarations.layout("S")
    assert ([member.offset for member in layout.members.values()], layout.size) == (offsets, size)


@pytest.mark.parametrize(
    ("source", "noted"),
    [
        ("void f(int a, byte* text) {}\nvoid g() { f(1, 2); }", "byte* text"),
        ("void f(int a) {}\nvoid g() { f(); }", "f"),
        ("struct S { int x; }\nvoid g(S s) { s.y = 1; }", "S"),
        ("struct S { int x; }\nvoid g(S s) { s.x = s; }", "x"),
        ("const int N = 1;\nvoid g() { N = 2; }", "N"),
        ("const double PI = 3.14;\ndouble tau = 2 * PI;", "PI"),
        ("#define N 5;\nint a[N];", "N"),
        ("#define N 5\nvoid f(int N) {}", "N"),
        ("byte* g() {\nreturn 1; }", "byte*"),
    ],
)
def test_a_note_points_at_the_declaration(source, noted):
    project = Project(source)
    [diagnostic] = project.unit.diagnostics()
    assert (diagnostic.notes[0].location.line, project.text_at(diagnostic.notes[0].location)) == (0, noted)


@pytest.mark.parametrize("name", ["hardware_20210302.json", "hardware_20210923.json"])
def test_both_spellings_of_the_hardware_definition(name):
    hardware = str(reference_file(f"reference/hardware/{name}"))
    source = in_main('HW_System_UnregisterInterruptHandler(0, "x", 1); «HW_DynamicTerminalDevice_ReadKey»();')
    check(source, "undefined-name", hardware=hardware)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('{\n"HardwareDevices": [}', 1, "not valid JSON"),
        ("[]", 0, "HardwareDevices"),
        ('{"HardwareDevices": [\n{"DeviceName": "D", "HardwareCalls": [\n{"CallName": "c"}]}]}', 2, "Parameters"),
    ],
)
def test_a_bad_hardware_definition_is_reported_in_its_file(tmp_path, text, line, cause):
    (tmp_path / "hardware.json").write_text(text)
    [diagnostic] = Project("", hardware=str(tmp_path / "hardware.json")).unit.diagnostics()
    assert (diagnostic.location.line, cause in diagnostic.message) == (line, True)


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ('{"Note": "\\"CallName\\": 7", "Inner": {"CallName": 7}, $"CallName": 7}', "CallName"),
        ('{"CallName": "c", "Parameters": [], $"Call\\u004eame" : "é"}', "CallName"),
        ('{"CallName": "c", "Parameters": []}, ${"CallName": "d"}', "Parameters"),
        ('{"ReturnType": {$"PointerLevel": 1e2, "TypeName": "int"}, "CallName": "c", "Parameters": []}', "whole"),
        ('{"CallName": "c", "Parameters": [{$"Type": {"TypeName": "void", "PointerLevel": 0}}]}', "void"),
    ],
)
def test_a_mistake_in_a_hardware_definition_is_located_however_it_is_spelled(tmp_path, marked, cause):
    text = '{"HardwareDevices": [{"HardwareCalls": [\n' + marked.replace("$", "") + '], "DeviceName": "D"}]}'
    (tmp_path / "hardware.json").write_text(text, encoding="utf-8")
    [diagnostic] = Project("", hardware=str(tmp_path / "hardware.json")).unit.diagnostics()
    assert (diagnostic.location.line, diagnostic.location.column) == (1, marked.index("$"))
    assert cause in diagnostic.message


def test_static_initialisers_hold_strings_and_addresses_inside_other_statics():
    source = """
        struct Pair { int low; int high; }
        global Pair pair = {1, 2};
        global byte name[8] = "hi";
        global int* high = &(&pair)->high;
        void main() {
            static int cells[2] = {3, 4};
            static int* last = &cells[1];
            @out(*high); @out(*last); @out(name[0]); @out(name[5]);
        }
    """
    assert [run(source, optimize=level).values for level in (False, True)] == [["2", "4", "2", "105"]] * 2


def test_a_variable_that_hides_a_type_makes_a_product_of_a_declaration():
    check("struct S { int x; } void f(int «S», int y) { «S * y»; }", "shadowed-type", "no-effect")
