"""What the link step tells the memory checker of a program."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Global, Origin
from cix.ir.memory_checks import Check
from cix.source.fragments import Fragment
from cix.source.locations import Location


class CheckPlan:
    """A program's checks, globals and sources. Like the image that holds it, it never changes after linking."""

    def __init__(self) -> None:
        # By the pc of the harmless instruction that stands for each in the code.
        self.checks: Final[dict[int, Check]] = {}
        self.globals: Final[dict[str, Global]] = {}
        self.addresses: Final[dict[str, int]] = {}
        # For each global, a check that would give a pointer to it.
        self.global_checks: Final[dict[str, Check]] = {}
        # The text of each function and global, and which of them are the library's.
        self.fragments: Final[dict[str, Fragment]] = {}
        self.library: Final[set[str]] = set()
        # The allocator's array, or "" if the program has none.
        self.heap = ""
        # What a function pointer may hold, and the parts of the memory that hold code and literals.
        self.functions: Final[set[int]] = set()
        self.read_only: Final[list[tuple[int, int]]] = []
        # The code of the support routines, whose pointers have no tags.
        self.support: Final[list[range]] = []

    def locate(self, origin: Origin | None) -> Location | None:
        """Finds an origin in its file. One that starts at -1 stands for the definition of the global that owns it."""
        if origin is not None and origin.start < 0:
            origin = self.globals[origin.owner].origin if origin.owner in self.globals else None
        fragment = None if origin is None else self.fragments.get(origin.owner)
        return None if origin is None or fragment is None else fragment.location(origin.start, origin.end)

    def text(self, origin: Origin) -> str:
        fragment = self.fragments.get(origin.owner)
        return "" if fragment is None else " ".join(fragment.lines.text[origin.start : origin.end].split())
