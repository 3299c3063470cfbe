"""Which build of the compiler this is."""

from __future__ import annotations

import os

from cix import __version__


def is_compiled() -> bool:
    from cix.source import limits

    return not limits.__file__.endswith(".py")


def describe_version() -> str:
    return f"cix {__version__} ({'compiled' if is_compiled() else 'interpreted'})"


def build_notice() -> str:
    """Why the installation fell back to plain Python, as `setup.py` recorded it. Empty if it did not."""
    try:
        with open(os.path.join(os.path.dirname(__file__), "build_notice.txt"), encoding="utf-8") as notice:
            return notice.read()
    except OSError:
        return ""
