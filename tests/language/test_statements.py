import pytest

from tests.support.projects import check


def check_body(body, *codes):
    return check(f"int f(int n, byte* s) {{ {body} }}", *codes)


@pytest.mark.parametrize(
    "body",
    [
        "if (n) return 1; else if (s) return 2; else return 3;",
        "while (1) { if (n) return 1; }",
        "for (;;) { switch (n) { case 1: break; } }",
        "do { return 1; } while (n);",
        "switch (n) { case 1: case 2: return 1; case 1 + 2: { return 2; } case 4: default: return 3; }",
        "while (n) { switch (n) { case 1: continue; case 2: goto out; } } out: return 0;",
        'switch (s) { case "a": return 1; case "b": break; } return 0;',
        "again: n--; if (n) goto again; return 0;",
        "goto inside; while (n) { inside: n--; } return 0;",
        "goto inside; while (1) { if (n > 3) break; inside: n++; } return n;",
        "goto inside; do { if (n > 3) break; for (;;) { if (n % 2) break; inside: n++; } } while (1); return n;",
        "goto inside; while (n) { inside: return 1; }",
        "if (0) { n = 1; } return n;;",
        "if (n) return 1; @assert(0);",
        "if (n) return 1; else @assert(false);",
        "switch (n) { case 1: @assert(0); case 2: @assert(0); break; default: return 1; }",
        "if (n) return 1; @assert(0); return 0;",
    ],
)
def test_accepted(body):
    check_body(body)


@pytest.mark.parametrize(
    "body",
    [
        "",
        "if (n) return 1;",
        "@assert(n);",
        "@assert(1);",
        "while (n) { return 1; }",
        "while (1) { if (n) break; }",
        "do { if (n) continue; return 1; } while (n);",
        "switch (n) { case 1: return 1; }",
        "switch (n) { case 1: break; default: return 1; }",
    ],
)
def test_reaching_the_end_without_a_result(body):
    check(f"int f(int n) {{ {body} «}}»", "missing-return")


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("«return;»", "invalid-return"),
        ("@assert(0); «n++; return n;»", "unreachable-code"),
        ("«HW_Storage_Write»(0, s, 1); return 0;", "broken-instruction"),
        ("return «HW_System_GetHardwareDeviceCount»();", "broken-instruction"),
        ("return «s»;", "type-mismatch"),
        ("«break»;", "misplaced-jump"),
        ("switch (n) { default: «continue»; }", "misplaced-jump"),
        ("while (n) { @funcptr<void> g = {| «break»; }; g(); } return 0;", "misplaced-jump"),
        ("@funcptr<void> g = {| return «1»; }; g(); return 0;", "invalid-return"),
        ("goto «nowhere»;", "undefined-label"),
        ("a: «a»: return 0;", "duplicate-definition"),
        ("switch (n) { «case 1»: n++; default: return 1; }", "missing-break"),
        ("switch (n) { case 1: break; «default»: n++; } return 0;", "missing-break"),
        ("switch (n) { case 1: case «2 - 1»: break; } return 0;", "duplicate-case"),
        ('switch (s) { case "a": case «"\\x61"»: break; } return 0;', "duplicate-case"),
        ("switch (n) { «default:» break; case 1: break; } return 0;", "misplaced-default"),
        ("switch (n) { case «n»: break; } return 0;", "not-constant"),
        ('switch (n) { case «"a"»: break; } return 0;', "type-mismatch"),
        ("switch («1.5») { case 1: break; } return 0;", "type-mismatch"),
        ("return 1; «n++; if (n) { n--; n--; }»", "unreachable-code"),
        ("while (1) {} «return 1;»", "unreachable-code"),
        ("goto end; «n++;» end: return n;", "unreachable-code"),
        ("goto in; while (n) { switch (n) { «case 1»: n++; default: break; } in: n--; } return 0;", "missing-break"),
    ],
)
def test_refused_or_doubted(body, code):
    check_body(body, code)


def test_a_loop_that_only_a_goto_enters_can_be_left():
    check("int f(int n) { goto inside; for (;;) { if (n > 3) break; inside: n++; } «}»", "missing-return")


def test_a_warning_can_be_turned_off_or_into_an_error():
    source = "void f() { int «unused»; }"
    check(source.replace("«", "").replace("»", ""), warnings={"unused-variable": "off"})
    [diagnostic] = check(source, "unused-variable", warnings={"unused-variable": "error"})
    assert diagnostic.severity == "error"
