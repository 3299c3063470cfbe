"""Diagnostics as the passes make them: with offsets in a chunk, so that they survive edits elsewhere."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code


class Note:
    def __init__(self, message: str) -> None:
        self.message: Final = message


class NoteHere(Note):
    """A note on a span of the problem's own chunk."""

    def __init__(self, message: str, start: int, end: int) -> None:
        super().__init__(message)
        self.start: Final = start
        self.end: Final = end


class NoteAtSymbol(Note):
    """A note on a top-level function or variable, or one of its parameters, wherever that stands when it is shown."""

    def __init__(self, message: str, name: str, parameter: int = -1) -> None:
        super().__init__(message)
        self.name: Final = name
        self.parameter: Final = parameter


class NoteAtType(Note):
    """A note on a type, or one of its members, wherever that stands when it is shown."""

    def __init__(self, message: str, name: str, member: str = "") -> None:
        super().__init__(message)
        self.name: Final = name
        self.member: Final = member


class NoteAtMacro(Note):
    """A note on the definition of a macro that is in force after `tick` changes to macros in the problem's chunk."""

    def __init__(self, message: str, name: str, tick: int) -> None:
        super().__init__(message)
        self.name: Final = name
        self.tick: Final = tick


class Repair:
    """A way to mend a problem: each edit replaces a span of the chunk.

    One that adds a statement says where the statement that it `follows` starts, and is laid out like that one.
    """

    def __init__(self, title: str, edits: list[tuple[int, int, str]], follows: int = -1) -> None:
        self.title: Final = title
        self.edits: Final = edits
        self.follows: Final = follows


class Problem:
    def __init__(
        self,
        code: Code,
        start: int,
        end: int,
        message: str,
        notes: list[Note] | None = None,
        repair: Repair | None = None,
    ) -> None:
        self.code: Final = code
        self.start: Final = start
        self.end: Final = end
        self.message: Final = message
        self.notes: Final[list[Note]] = notes or []
        self.repair: Final = repair


def quoted(text: str) -> str:
    """Source text as a message shows it."""
    return f"`{text}`" if len(text) <= 60 else f"`{text[:57]}...`"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def with_article(noun: str) -> str:
    return f"an {noun}" if noun[0] in "aeio" else f"a {noun}"
