import math

import pytest

from tests.support.projects import Project, check

VARIABLES = """
struct P { int x; byte data[3]; } struct Q { int x; }
byte b; sbyte sb; short s; ushort us; int i; uint u; long l; ulong ul; float f; double d;
int* p; uint* up; void* v; int a[4]; P point; P* pp; Q q; const int K = 2; const int KS[] = {1};
@funcptr<int, int> fp; @funcptr<@funcptr<int, int>, int> curried;
int id(int n) { return n; } int* at() { return p; } P make() { return point; } void nothing() {}
"""


def typed(expression, **settings):
    project = Project(f"{VARIABLES if not settings else ''} void test() {{ {expression}; }}", **settings)
    assert [each for each in project.unit.diagnostics() if each.severity == "error"] == []
    return project.unit.definitions("test").functions[-1].body.statements[0].expression


def check_statement(statement, *codes):
    return check(f"{VARIABLES} void test() {{ {statement}; }}", *codes)


TYPES = {
    "int": "1, 2147483647, 0x7FFFFFFF, true, b + 1, b < l, !l, d && p, sizeof(l), i << l, i * 2u, *p, fp(1), pp->x, "
    "curried(1)(2), @sqrt(i), a[ul], make().x, s + i, b + b, -b, ~b, +s, b << 9, b + sb, sb + us, i ? b : b",
    "uint": "1u, 0xFFFFFFFF, u + 1, u + i, u + b, b * 2u, 1 + 2u",
    "long": "2147483648, 1L, 0x100000000, i + l, u + l, p - p, l + 1UL",
    "ulong": "9223372036854775808, 1ul, 1LU, 0x8000000000000000, l + ul",
    "byte": "'a', b++, b += 300, point.data[0], (char)i",
    "float": "2f, 1.5F, f * 2, f + i, l + f, i / 2.0f, f + b, f * @sqrt(i)",
    "double": "1.5, 1., 1e3, 0d, f + 1.0, i + d, d % 2, @sqrt(f), i ? 1 : d",
    "int*": "a, &a, a + 1, 1 + p, p - ul, &point.x, i ? p : 0, p++",
    "byte*": '"a", point.data, make().data',
    "void*": "i ? p : v",
    "@funcptr<int, int>": "id, &id, i ? id : fp",
    "P": "*pp, point = *pp, i ? point : make()",
    "void": "(void)point, nothing()",
}


@pytest.mark.parametrize(
    ("expression", "type"), [(each, type) for type, all in TYPES.items() for each in all.split(", ")]
)
def test_types(expression, type):
    assert typed(expression).type.spelling == type


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("010", 10),
        ("1 + 2 * 3 - 4 - 1", 2),
        ("1 | 2 ^ 3 & 4 == 4", 3),
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("2147483647 + 1", -2147483648),
        ("(-2147483647 - 1) / -1", -2147483648),
        ("1 << 32", 0),
        ("1 << 64", 1),
        ("-8 >> 40", -1),
        ("(byte)200 + (byte)100", 300),
        ("'a' - 'b'", -1),
        ("'\\033' + '\\e' + '\\0' + '\\7' + '\\377'", 27 + 27 + 7 + 255),
        ("(int)1e30", 2147483647),
        ("(uint)-1.5", 0),
        ("(int)(0.0 / 0.0)", 0),
        ("1 / 0.0", math.inf),
        ("0.1f", 0.10000000149011612),
        ("1.00000005960464477539062500000000001f", 1.0000001192092896),
        ("-1 < 1u", 1),
        ("0 && id(1)", 0),
        ("K > 1 ? 10 : i", 10),
        ("'\\n' + '\\x41' + '\\''", 114),
        ("sizeof(P) + sizeof a + sizeof(point.data) + sizeof(P*) + sizeof(a + 0)", 7 + 16 + 3 + 8 + 8),
        ("(int*)16 + 3 - 1", 24),
        ("i * 0", None),
    ],
)
def test_constants(expression, value):
    assert typed(expression).constant == value


def test_strings_hold_utf_8_and_escapes():
    assert typed(r'"\033[2J\e\08\1011\377"').content == b"\x1b[2J\x1b\x008A1\xff"
    assert typed(r'"é\t\0\xff\u00e9\U0001F600\"\\"').content == "é\t\0".encode() + b"\xff" + 'é😀"\\'.encode()


@pytest.mark.parametrize(
    "statement",
    [
        "l = i; d = u; f = s; b = 255; f = 0.1; i = 2.0",
        "b = i < l; b = '0' + i % 10; b = i & 0xFF; b = u >> 24; sb = i ? 1 : -1; f = i % 100",
        "b += 1; b <<= l; f *= 0.5; i &&= p; p += b",
        "i = b + 1; i = -s; i = b / b; i = (b & 1) + (b & 1); i = -b; i = b + b; i = s * s * 2; us = b << 8 | b",
        "b = b + b; b = b + 1; b = b << 1; b = b << i; b = -b; b = ~b; s = s * b - sb; b = i ? b - 1 : b; b += b * b",
        "u = b << 24 | b << 16; b = b + (i & 0xFF); b = 'a' - 'b'; @out(u + b); @out(u < us)",
        "l = i + i; l = s * s; l = (long)i * i; l = (long)(i * i); l = i * i % 10; l = u * u; d = i * i; l = b << 8",
        "f = @sqrt(i); d = @sqrt(l)",
        'v = p; p = v; p = 0; fp = 0; v = id; @out((p == v) + (p != 0) + (p < a) + (fp == id) + ("a" == 0))',
        "fp = { int n | return n; }; curried = { int n | return { int m | return m; }; }",
        "int bits[] = { K * K | 1 }; @out(bits[0])",
    ],
)
def test_no_warning(statement):
    check_statement(statement)


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        *[
            (statement, "lossy-conversion")
            for statement in [
                "i = «l»",
                "u = «i»",
                "f = «i»",
                "f = «d»",
                "i = «2.5»",
                "b = «256»",
                "u = «-1»",
                "b = «b + 256»",
                "b = «b + i»",
                "b = «b + sb»",
                "b = «s >> 1»",
                "b = «200 + 100»",
                "u < «b - b»",
                "b = «i % 10»",
                "b += «i»",
                "«i» + u",
                "u < «i»",
                "«i» * f",
                "i = id(«l»)",
            ]
        ],
        ("l = «i * i»", "narrow-arithmetic"),
        ("l = «1 << i»", "narrow-arithmetic"),
        ("l = «1 << 40»", "narrow-arithmetic"),
        ("l = «b << 24 | b»", "narrow-arithmetic"),
        ("l + «i * 1000»", "narrow-arithmetic"),
        ("l += «i * i + 1»", "narrow-arithmetic"),
        ("switch (b) { case «456»: break; }", "unreachable-code"),
        ("switch (u) { case «-1»: break; }", "lossy-conversion"),
        ("pp«.»x = 1", "implicit-dereference"),
        ("«(p + 4)» = 2", "implicit-dereference"),
        ("«at()» += 2", "implicit-dereference"),
        ('«point.data == "a"»', "string-comparison"),
        ('«("a") != ("b")»', "string-comparison"),
        ("i / «0»", "division-by-zero"),
        ("p = «up»", "incompatible-pointer"),
        ("pp = «&q»", "incompatible-pointer"),
        ("fp = «nothing»", "incompatible-pointer"),
        ("fp = «{ long n | return 1; }»", "incompatible-pointer"),
        ("p «==» up", "incompatible-pointer"),
        ("p = «1»", "type-mismatch"),
        ("i = «p»", "type-mismatch"),
        ("point = «q»", "type-mismatch"),
        ("i = «nothing()»", "type-mismatch"),
        ("if («point») {}", "type-mismatch"),
        ("p[«d»]", "type-mismatch"),
        ("i ? «p : d»", "type-mismatch"),
        ("@out(«p»)", "type-mismatch"),
        ("v = «{»| nothing(); }", "type-mismatch"),
        ("p «+» p", "invalid-operand"),
        ("v «+» 1", "invalid-operand"),
        ("p «-=» p", "invalid-operand"),
        ("d «&» 1", "invalid-operand"),
        ("point «==» point", "invalid-operand"),
        ("fp «<» fp", "invalid-operand"),
        ("«*i»", "invalid-operand"),
        ("«*v»", "invalid-operand"),
        ("«~d»", "invalid-operand"),
        ("«&1»", "invalid-operand"),
        ("«i»[0]", "invalid-operand"),
        ("i«.x»", "invalid-operand"),
        ("point«->»x", "invalid-operand"),
        ("point.«y»", "unknown-member"),
        ("«(int)point»", "invalid-cast"),
        ("«(P)i»", "invalid-cast"),
        ("«(int*)d»", "invalid-cast"),
        ("«5» = 2", "not-assignable"),
        ("«a» = p", "not-assignable"),
        ("«K»++", "not-assignable"),
        ("«KS[0]» = 1", "not-assignable"),
        ("«make().x» = 1", "not-assignable"),
        ("«i»(1)", "not-callable"),
        ("«@out»", "not-callable"),
        ("«id()»", "argument-count"),
        ("fp(1, «2, 3»)", "argument-count"),
        ("«@pow(1)»", "argument-count"),
        ("«@nope»(1)", "undefined-name"),
        ("«12ab»", "invalid-literal"),
        ("«.5»", "invalid-literal"),
        ("«18446744073709551616»", "invalid-literal"),
        ("«1e39f»", "invalid-literal"),
        ("«'ab'»", "invalid-literal"),
        ('"a«\\q»"', "invalid-literal"),
        ('«"\udcff"»', "invalid-encoding"),
    ],
)
def test_refused_or_doubted(statement, code):
    check_statement(statement, code)


@pytest.mark.parametrize(
    ("statement", "code", "advice"),
    [
        ("«1LL»", "invalid-literal", "`1l`"),
        ("«0b11»", "invalid-literal", "`0x3`"),
        ('"«\\400»"', "invalid-literal", "octal"),
        ('"«\\x»4"', "invalid-literal", "2 hex digits"),
        ("p = «NULL»", "undefined-name", "write `0`"),
        ("«out»(1)", "undefined-name", "`@out`"),
        ("(«*fp»)(1)", "invalid-operand", "call it"),
        ("«v»[0]", "invalid-operand", "`byte*`"),
    ],
)
def test_a_message_says_what_to_write(statement, code, advice):
    [diagnostic] = check_statement(statement, code)
    assert advice in diagnostic.message


@pytest.mark.parametrize(
    ("statement", "has_fix"), [("b += «i»", True), ("f *= «i»", True), ("b *= «0.5»", False), ("b /= «i»", False)]
)
def test_a_cast_is_offered_only_if_it_keeps_the_result(statement, has_fix):
    [diagnostic] = check_statement(statement, "lossy-conversion")
    assert (diagnostic.fix is not None) == has_fix


def test_a_mismatch_names_the_wanted_type_and_then_the_actual_one():
    [diagnostic] = check_statement('id(«"one"»)', "type-mismatch")
    assert diagnostic.message == "expected `int`, found `byte*`"


@pytest.mark.parametrize(
    ("target", "statement"),
    [
        ("spu", "«float» x = 1.5; @out(x)"),
        ("spu", "@out(«1.5»)"),
        ("spu", "«@in»()"),
        ("spu", "@out(«5000000000»)"),
        ("spu-double", '@out(«"text"»)'),
        ("spu-double", "«HW_Debugger_Break»()"),
        ("ironarc", "«@show»()"),
    ],
)
def test_what_a_target_lacks(target, statement):
    check(f"void main() {{ {statement}; }}", "unsupported-on-target", target=target)


def test_a_machine_of_cells_has_32_bit_longs():
    assert typed("2147483647L + 1", target="spu").constant == -2147483648
    assert typed("sizeof(long)", target="spu").constant == 1
