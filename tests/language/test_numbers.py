import pytest

from tests.support.projects import check
from tests.support.warnings import check_body, fixed

WARNED = {
    "constant-overflow": [
        "@out(«2147483647 + 1»);",
        "@out(«100000 * 100000» * 100000);",
        "@out(«-2147483647 - 2»);",
        "@out(«-(-2147483647 - 1)»);",
        "@out(«LIMIT << 28»);",
        "@out(«9223372036854775807 * 2»);",
    ],
    "narrow-arithmetic": ["long k = «100000 * 100000»; @out(k);", "long k = «1 << 40»; @out(k);"],
    "shift-out-of-range": ["@out(1 << «32»);", "@out(n >> «-1»);", "u <<= «LIMIT»; @out(u);", "@out(1l << «64»);"],
    "integer-division": [
        "@out(«1 / 2» * d);",
        "@out(d * («4 / 3»));",
        "@out(«9 / 5 * n» + 32.0);",
        "@out(@pow(d, «1 / n»));",
        "d *= «2 / 3»;",
        "d = «(n + m) / 2»;",
        "float mean = «n / m»; @out(mean);",
    ],
    "leading-zero": ["@out(«0755»);", "@out(«010u»);"],
}


@pytest.mark.parametrize(("code", "body"), [(code, body) for code in WARNED for body in WARNED[code]])
def test_warned(code, body):
    check_body(body, code)


@pytest.mark.parametrize(
    "body",
    [
        "@out(2166136261u * 16777619); @out(0u - 1); @out(n * 16777619); @out(1 << 31); @out(0xFF << 24);",
        "@out(-2147483647 - 1); @out(-1 << 4); @out(b << 24); @out(1l << 40); @out(n << m);",
        "if (sizeof(int) == 8) @out(n << 32);\n@out(sizeof(int) == 4 ? 0 : 1 << 40); @out(LOW && n >> 32);",
        "d = 4 / 2; d = 1.0 / 2; d = (double)(n / 2); d = n / m * 2.5; d = d - LIMIT / 2; d = n / 8 * 8; n = 1 / 2;",
        "long size = n * sizeof(int); size = sizeof(Node) + n * m * sizeof(long); @out(size);",
        "@out(0); @out(00); @out(007); @out(09); @out(0x0755); @out(010.5);",
    ],
)
def test_idioms_are_left_alone(body):
    check_body(body)


def test_the_high_half_of_a_long_may_be_asked_for_on_any_target():
    check("ulong high(ulong n) { return n >> 32; }", target="spu")


@pytest.mark.parametrize(
    ("wrong", "right"), [("d *= 1 / 2;", "d *= 1.0 / 2;"), ("d = (n + m) / 2;", "d = (double)(n + m) / 2;")]
)
def test_the_fix_divides_as_floating_numbers(wrong, right):
    project = fixed(wrong)
    assert right in project.text()
    assert project.codes() == []
