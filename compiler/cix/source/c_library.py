"""The names and headers of C's library, and what to write for each in Cix."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, Repair

_IO: Final = "std/io.cix"
_STRING: Final = "std/string.cix"
_MEMORY: Final = "std/memory.cix"
_MATH: Final = "std/math.cix"
_RANDOM: Final = "std/random.cix"
_SORT: Final = "std/sort.cix"
_TERMINAL: Final = "std/terminal.cix"


class Counterpart:
    """What stands for one of C's names. `text` is a new name, or a call in which words stand for the arguments.

    A fix can put a new name in place, since it takes the same arguments, or else those that are `inserted`. A call has
    a fix only if it `adds_size` after its first argument, or if C's function can be given as a `definition`.
    """

    def __init__(
        self, text: str, header: str = "", inserted: str = "", adds_size: bool = False, definition: str = ""
    ) -> None:
        self.text: Final = text
        self.name: Final = text.partition("(")[0] or text
        self.header: Final = header
        self.inserted: Final = inserted
        self.adds_size: Final = adds_size
        self.definition: Final = definition
        self.needs_strings: Final = header == _IO or header == _STRING or text.startswith(("@printf", "@format"))

    def advice(self, has_strings: bool) -> str:
        if self.needs_strings and not has_strings:
            return "this target has no strings, but `@out(x)` prints a number"
        written = f"{self.text}({self.inserted})" if self.inserted else self.text
        return f"write `{written}`, from `<{self.header}>`" if self.header else f"write `{written}`"


def _reader(result: str, name: str, type: str) -> Counterpart:
    value = "value" if result == type else f"({result})value"
    body = f"    {type} value;\n    string_to_{type}(text, &value);\n    return {value};\n"
    definition = f"{result} {name}(byte* text) {{\n{body}}}"
    return Counterpart(f"string_to_{type}(text, &result)", _STRING, definition=definition)


# The library has these under C's own names.
SAME_NAMES: Final = {
    **dict.fromkeys(["malloc", "calloc", "realloc", "free"], _MEMORY),
    **dict.fromkeys(["abs", "fabs", "fmin", "fmax", "trunc", "floor", "ceil", "round", "exp", "log10"], _MATH),
    **dict.fromkeys(["hypot", "tan", "atan", "atan2"], _MATH),
}

COUNTERPARTS: Final = {
    "printf": Counterpart("@printf"),
    "fprintf": Counterpart("@printf(format, ...)"),
    "snprintf": Counterpart("@format"),
    "sprintf": Counterpart("@format(buffer, size, format, ...)", adds_size=True),
    "puts": Counterpart("println", _IO),
    "putchar": Counterpart("print_char", _IO),
    "getchar": Counterpart("read_char", _IO),
    "feof": Counterpart("is_input_at_end()", _IO),
    **dict.fromkeys(["fputs", "perror"], Counterpart("print(text)", _IO)),
    **dict.fromkeys(["putc", "fputc"], Counterpart("print_char(code)", _IO)),
    **dict.fromkeys(["getc", "fgetc"], Counterpart("read_char()", _IO)),
    "gets": Counterpart("read_line(buffer, size)", _IO, adds_size=True),
    **dict.fromkeys(["fgets", "getline"], Counterpart("read_line(buffer, size)", _IO)),
    "strlen": Counterpart("string_length", _STRING),
    "strcmp": Counterpart("string_compare", _STRING),
    "strdup": Counterpart("string_duplicate", _STRING),
    "strcpy": Counterpart("string_copy(buffer, size, text)", _STRING, adds_size=True),
    "strncpy": Counterpart("string_slice(buffer, size, text, 0, count)", _STRING),
    "strcat": Counterpart("string_append(buffer, size, text)", _STRING, adds_size=True),
    "strncat": Counterpart("string_append(buffer, size, text)", _STRING),
    **dict.fromkeys(["strstr", "strchr"], Counterpart("string_find(text, wanted)", _STRING)),
    "strncmp": Counterpart("memory_compare(string_text(left), string_text(right), count)", _STRING),
    "atoi": _reader("int", "atoi", "long"),
    "atol": _reader("long", "atol", "long"),
    "atof": _reader("double", "atof", "double"),
    **dict.fromkeys(["strtol", "sscanf"], Counterpart("string_to_long(text, &result)", _STRING)),
    "strtod": Counterpart("string_to_double(text, &result)", _STRING),
    "isdigit": Counterpart("is_digit", _STRING),
    "isalpha": Counterpart("is_letter", _STRING),
    "isalnum": Counterpart("is_letter(c) || is_digit(c)", _STRING),
    "isspace": Counterpart("is_space", _STRING),
    "isupper": Counterpart("to_lower(c) != c", _STRING),
    "islower": Counterpart("to_upper(c) != c", _STRING),
    "tolower": Counterpart("to_lower", _STRING),
    "toupper": Counterpart("to_upper", _STRING),
    **dict.fromkeys(["memcpy", "memmove"], Counterpart("memory_copy", _MEMORY)),
    "memset": Counterpart("memory_fill", _MEMORY),
    "memcmp": Counterpart("memory_compare", _MEMORY),
    "rand": Counterpart("random_below", _RANDOM, "0x7FFFFFFF"),
    "srand": Counterpart("random_seed", _RANDOM),
    "qsort": Counterpart("sort", _SORT),
    "bsearch": Counterpart("binary_search", _SORT),
    "abort": Counterpart("@assert", "", "0"),
    "log": Counterpart("@ln"),
    **{f"{name}f": Counterpart(f"@{name}") for name in ("sqrt", "sin", "cos", "pow")},
    "M_PI": Counterpart("PI", _MATH),
    "EXIT_SUCCESS": Counterpart("0"),
    "EXIT_FAILURE": Counterpart("1"),
    "CHAR_BIT": Counterpart("8"),
    "UCHAR_MAX": Counterpart("255"),
    "SHRT_MAX": Counterpart("32767"),
    **dict.fromkeys(["INT_MAX", "INT32_MAX", "RAND_MAX"], Counterpart("0x7FFFFFFF")),
    **dict.fromkeys(["INT_MIN", "INT32_MIN"], Counterpart("(-0x7FFFFFFF - 1)")),
    **dict.fromkeys(["UINT_MAX", "UINT32_MAX"], Counterpart("0xFFFFFFFF")),
    **dict.fromkeys(["LONG_MAX", "LLONG_MAX", "INT64_MAX"], Counterpart("((long)(~0ul >> 1))")),
    **dict.fromkeys(["ULONG_MAX", "ULLONG_MAX", "UINT64_MAX", "SIZE_MAX"], Counterpart("(~0ul)")),
}

# What has no counterpart, and why.
LACKING: Final = {
    "scanf": "write `@in()` or `@read()`",
    "fmod": "write `x % y`",
    "EOF": "ask `is_input_at_end()` before you read",
    "fflush": "output is not buffered",
    **dict.fromkeys(["stdin", "stdout", "stderr"], "the terminal is the only stream, and needs no name"),
    **dict.fromkeys(["FILE", "fopen", "fclose", "fread", "fwrite"], "the machines have no files"),
    **dict.fromkeys(["time", "clock"], f"on IronArc, write `clock_milliseconds()`, from `<{_TERMINAL}>`"),
    **dict.fromkeys(["sleep", "usleep"], f"on IronArc, write `sleep_milliseconds(n)`, from `<{_TERMINAL}>`"),
    **dict.fromkeys(["va_list", "va_start", "va_arg", "va_end"], "pass a pointer and a count"),
}

# The file that takes each header's place, or "" if none is needed.
HEADERS: Final = {
    "stdio.h": _IO,
    **dict.fromkeys(["string.h", "strings.h", "ctype.h"], _STRING),
    **dict.fromkeys(["stdlib.h", "stddef.h", "malloc.h", "memory.h"], _MEMORY),
    "math.h": _MATH,
    **dict.fromkeys(["assert.h", "stdbool.h", "stdint.h", "inttypes.h", "limits.h", "float.h", "stdarg.h"], ""),
    **dict.fromkeys(["errno.h", "time.h"], ""),
}


def explain_c_name(name: str, has_strings: bool) -> str:
    """The message about a name of C's library that Cix lacks, or "" for any other name."""
    counterpart = COUNTERPARTS.get(name)
    advice = LACKING.get(name, "") if counterpart is None else counterpart.advice(has_strings)
    return advice and f"Cix has no `{name}`; {advice}"


def explain_c_header(header: str, directive: int, start: int, end: int, has_strings: bool) -> Problem:
    """Reports an include of one of the `HEADERS`. It starts at `directive`, and its path spans `start` to `end`."""
    file = HEADERS[header]
    if not has_strings and file in (_IO, _STRING):
        file = _MEMORY if header == "string.h" else ""
    if file:
        advice, repair = f"write `<{file}>`", Repair(f"write `<{file}>`", [(start, end, f"<{file}>")])
    else:
        advice, repair = "remove this line", Repair("remove the `#include`", [(directive, end, "")])
    return Problem(Code.INCLUDE_NOT_FOUND, start, end, f"Cix has no `{header}`; {advice}", repair=repair)
