"""Which build of the compiler this is."""

from __future__ import annotations

from cix import __version__


def is_compiled() -> bool:
    from cix.source import limits

    return not limits.__file__.endswith(".py")


def describe_version() -> str:
    return f"cix {__version__} ({'compiled' if is_compiled() else 'interpreted'})"
