"""The functions that are part of the language."""

from __future__ import annotations

from typing import Final

from cix.semantics.platform import Platform
from cix.semantics.types import DOUBLE, INT, STRING, VOID, Type


class Intrinsic:
    """The signature of a function that is part of the language.

    A parameter whose type is None takes several types, which its checker decides. After the parameters may come
    `more`: one optional argument of that name or, if it is VALUES, as many as the format before it asks for.
    """

    def __init__(
        self, name: str, result: Type, parameters: dict[str, Type | None], needs: str, about: str, more: str = ""
    ) -> None:
        self.name: Final = name
        self.result: Final = result
        self.parameters: Final = parameters
        self.needs: Final = needs
        self.about: Final = about
        self.more: Final = more

    def takes(self, count: int) -> bool:
        extra = count - len(self.parameters)
        return extra == 0 or (extra == 1 and self.more != "") or (extra > 0 and self.more == VALUES)

    def is_on(self, platform: Platform) -> bool:
        abilities = {
            _INPUT: platform.has_input,
            _FLOATS: platform.has_floats,
            _SCREEN: platform.has_screen,
            _STRINGS: platform.has_strings,
        }
        return abilities.get(self.needs, True)


VALUES: Final = "..."
_INPUT: Final = "input"
_FLOATS: Final = "floating-point numbers"
_SCREEN: Final = "screen"
_STRINGS: Final = "strings"
_INTEGER_ROOT: Final = "That of an integer is its integer root, unless it goes on to a `float` or a `double`."
_STOPS: Final = "Anything else, or the end of the input, stops the program with an error."
_ASSERTS: Final = "Stops the program with an error unless this is true. The error shows `why`, a string literal."
_PRINTS: Final = (
    "Prints as C's `printf` does. The format is a literal, and is checked against the values: `%d`, `%u`, `%x` and "
    "`%c` take any integer, `%f`, `%e` and `%g` a `float` or a `double`, `%s` a string and `%p` a pointer."
)
_FORMATS: Final = (
    "Writes what `@printf` would print, as a string, into a buffer of `size` bytes. It keeps as many whole "
    "characters as fit, and gives whether all did."
)

INTRINSICS: Final = {
    intrinsic.name: intrinsic
    for intrinsic in [
        Intrinsic("@out", VOID, {"value": None}, "", "Prints a number or a string, and a line break."),
        Intrinsic("@printf", VOID, {"format": STRING}, _STRINGS, _PRINTS, VALUES),
        Intrinsic("@format", INT, {"buffer": STRING, "size": INT, "format": STRING}, _STRINGS, _FORMATS, VALUES),
        Intrinsic("@in", INT, {}, _INPUT, f"Reads one line as an `int`. {_STOPS}"),
        Intrinsic("@read", DOUBLE, {}, _INPUT, f"Reads one line as a `double`. {_STOPS}"),
        Intrinsic("@sqrt", DOUBLE, {"x": None}, "", f"The square root. {_INTEGER_ROOT}"),
        Intrinsic("@sin", DOUBLE, {"x": DOUBLE}, _FLOATS, "The sine of an angle in radians."),
        Intrinsic("@cos", DOUBLE, {"x": DOUBLE}, _FLOATS, "The cosine of an angle in radians."),
        Intrinsic("@ln", DOUBLE, {"x": DOUBLE}, _FLOATS, "The natural logarithm."),
        Intrinsic("@pow", DOUBLE, {"x": DOUBLE, "y": DOUBLE}, _FLOATS, "`x` to the power of `y`."),
        Intrinsic("@assert", VOID, {"condition": None}, "", _ASSERTS, "why"),
        Intrinsic("@exit", VOID, {"status": INT}, "", "Ends the program, as if `main` had returned `status`."),
        Intrinsic("@pixel", VOID, {"x": INT, "y": INT, "rgb": INT}, _SCREEN, "Sets a pixel, if it is on the screen."),
        Intrinsic("@show", VOID, {}, _SCREEN, "Shows the screen as one frame."),
        Intrinsic("@fps", VOID, {"rate": INT}, _SCREEN, "Limits the number of frames a second."),
    ]
}
