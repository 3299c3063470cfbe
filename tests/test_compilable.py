"""Idioms that mypyc accepts and then gets wrong, often on a path that only bad input takes."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = [path.parent for path in sorted(ROOT.glob("compiler/cix/*/__init__.py")) if path.parent.name != "cli"]


def rebound_exceptions(source):
    """mypyc gives an `except ... as name` the type of the first such clause in its function."""
    for function in ast.walk(ast.parse(source)):
        if isinstance(function, ast.FunctionDef):
            caught = {}
            for node in ast.walk(function):
                is_named = isinstance(node, ast.ExceptHandler) and node.name is not None
                if is_named and caught.setdefault(node.name, ast.dump(node.type)) != ast.dump(node.type):
                    yield f"line {node.lineno}: `{node.name}` already names another kind of exception"


def test_the_rule_finds_its_idiom():
    source = "def f():\n try: pass\n except OSError as error: pass\n except KeyError as error: pass"
    assert len(list(rebound_exceptions(source))) == 1


@pytest.mark.parametrize("package", [*PACKAGES, ROOT / "server" / "cix_lsp"], ids=lambda path: path.name)
def test_each_name_catches_one_kind_of_exception(package):
    paths = sorted(package.rglob("*.py"))
    assert [f"{path.name}, {found}" for path in paths for found in rebound_exceptions(path.read_text("utf-8"))] == []
