"""Every kind of diagnostic. The values are public and stable."""

from __future__ import annotations

from enum import Enum
from typing import Final


class Code(Enum):
    # Files and settings.
    UNREADABLE_FILE = "unreadable-file"
    INVALID_SETTING = "invalid-setting"
    INVALID_INPUT = "invalid-input"
    LIMIT_EXCEEDED = "limit-exceeded"
    # Text.
    INVALID_CHARACTER = "invalid-character"
    INVALID_ENCODING = "invalid-encoding"
    INVALID_LITERAL = "invalid-literal"
    UNTERMINATED_COMMENT = "unterminated-comment"
    UNTERMINATED_STRING = "unterminated-string"
    # The preprocessor.
    INVALID_DIRECTIVE = "invalid-directive"
    UNMATCHED_CONDITIONAL = "unmatched-conditional"
    MACRO_REDEFINED = "macro-redefined"
    UNDEFINED_MACRO = "undefined-macro"
    INVALID_CONDITION = "invalid-condition"
    INVALID_PASTE = "invalid-paste"
    ERROR_DIRECTIVE = "error-directive"
    WARNING_DIRECTIVE = "warning-directive"
    CONTINUED_COMMENT = "continued-comment"
    INCLUDE_NOT_FOUND = "include-not-found"
    # Syntax.
    SYNTAX_ERROR = "syntax-error"
    MISSING_SEMICOLON = "missing-semicolon"
    UNBALANCED_BRACKET = "unbalanced-bracket"
    TOP_LEVEL_STATEMENT = "top-level-statement"
    UNSUPPORTED_C = "unsupported-c"
    # Names and declarations.
    UNDEFINED_NAME = "undefined-name"
    UNKNOWN_TYPE = "unknown-type"
    UNKNOWN_MEMBER = "unknown-member"
    UNDEFINED_LABEL = "undefined-label"
    DUPLICATE_DEFINITION = "duplicate-definition"
    CONFLICTING_DECLARATION = "conflicting-declaration"
    MISSING_DEFINITION = "missing-definition"
    CYCLIC_DEFINITION = "cyclic-definition"
    INVALID_TYPE = "invalid-type"
    INVALID_MAIN = "invalid-main"
    MISSING_MAIN = "missing-main"
    PROGRAM_TOO_LARGE = "program-too-large"
    INVALID_INITIALIZER = "invalid-initializer"
    NOT_CONSTANT = "not-constant"
    CAPTURED_LOCAL = "captured-local"
    # Expressions.
    TYPE_MISMATCH = "type-mismatch"
    INCOMPATIBLE_POINTER = "incompatible-pointer"
    INVALID_OPERAND = "invalid-operand"
    INVALID_CAST = "invalid-cast"
    NOT_ASSIGNABLE = "not-assignable"
    NOT_CALLABLE = "not-callable"
    ARGUMENT_COUNT = "argument-count"
    INVALID_FORMAT = "invalid-format"
    UNSUPPORTED_ON_TARGET = "unsupported-on-target"
    # Statements.
    INVALID_RETURN = "invalid-return"
    MISSING_RETURN = "missing-return"
    MISPLACED_JUMP = "misplaced-jump"
    MISSING_BREAK = "missing-break"
    DUPLICATE_CASE = "duplicate-case"
    MISPLACED_DEFAULT = "misplaced-default"
    # Warnings.
    LOSSY_CONVERSION = "lossy-conversion"
    NARROW_ARITHMETIC = "narrow-arithmetic"
    IMPLICIT_DEREFERENCE = "implicit-dereference"
    STRING_COMPARISON = "string-comparison"
    DIVISION_BY_ZERO = "division-by-zero"
    SHADOWED_TYPE = "shadowed-type"
    UNREACHABLE_CODE = "unreachable-code"
    UNUSED_VARIABLE = "unused-variable"
    UNKNOWN_WARNING = "unknown-warning"
    # Warnings: types.
    ENUM_CONVERSION = "enum-conversion"
    MISSING_CASE = "missing-case"
    CONST_WRITE = "const-write"
    # Warnings: slips.
    ASSIGNMENT_AS_CONDITION = "assignment-as-condition"
    ADDRESS_AS_CONDITION = "address-as-condition"
    NO_EFFECT = "no-effect"
    UNUSED_RESULT = "unused-result"
    EMPTY_BODY = "empty-body"
    MISLEADING_INDENTATION = "misleading-indentation"
    MISLEADING_PRECEDENCE = "misleading-precedence"
    CHAINED_COMPARISON = "chained-comparison"
    DECLARATION_AS_BODY = "declaration-as-body"
    SWAPPED_ARGUMENTS = "swapped-arguments"
    # Warnings: logic.
    CONSTANT_COMPARISON = "constant-comparison"
    REPEATED_CONDITION = "repeated-condition"
    ENDLESS_LOOP = "endless-loop"
    ENDLESS_RECURSION = "endless-recursion"
    SHADOWED_VARIABLE = "shadowed-variable"
    UNREAD_VARIABLE = "unread-variable"
    SELF_INITIALIZATION = "self-initialization"
    UNUSED_FUNCTION = "unused-function"
    UNUSED_LABEL = "unused-label"
    # Warnings: numbers.
    CONSTANT_OVERFLOW = "constant-overflow"
    SHIFT_OUT_OF_RANGE = "shift-out-of-range"
    INTEGER_DIVISION = "integer-division"
    LEADING_ZERO = "leading-zero"
    DIFFERS_FROM_C = "differs-from-c"
    # Warnings: memory.
    OUT_OF_BOUNDS = "out-of-bounds"
    DANGLING_ADDRESS = "dangling-address"
    NULL_DEREFERENCE = "null-dereference"
    USE_AFTER_FREE = "use-after-free"
    DOUBLE_FREE = "double-free"
    INVALID_FREE = "invalid-free"
    MEMORY_LEAK = "memory-leak"
    BLOCK_TOO_SMALL = "block-too-small"
    SIZEOF_POINTER = "sizeof-pointer"
    SWAPPED_FILL = "swapped-fill"
    # Warnings: C's string habits.
    STRING_LENGTH_INDEXED = "string-length-indexed"
    STRING_ZERO_SCAN = "string-zero-scan"
    STRING_ARITHMETIC = "string-arithmetic"
    LITERAL_WRITE = "literal-write"
    NOT_A_STRING = "not-a-string"
    # Warnings about assembly: the traps of the real machines.
    UNSAFE_JUMP = "unsafe-jump"
    FLOAT_INSTRUCTION = "float-instruction"
    BROKEN_INSTRUCTION = "broken-instruction"
    MISREAD_OPERAND = "misread-operand"
    IGNORED_LINE = "ignored-line"
    UNSET_STACK = "unset-stack"
    SHORT_EXECUTABLE = "short-executable"
    AMBIGUOUS_LABEL = "ambiguous-label"
    MISSING_HALT = "missing-halt"
    INVALID_ADDRESS = "invalid-address"


# Editors fade the code that these point at.
UNNECESSARY: Final = frozenset([Code.UNREACHABLE_CODE, Code.UNUSED_VARIABLE, Code.UNUSED_FUNCTION, Code.UNUSED_LABEL])

WARNINGS: Final = UNNECESSARY | frozenset(
    [
        Code.LOSSY_CONVERSION,
        Code.NARROW_ARITHMETIC,
        Code.IMPLICIT_DEREFERENCE,
        Code.STRING_COMPARISON,
        Code.DIVISION_BY_ZERO,
        Code.SHADOWED_TYPE,
        Code.UNKNOWN_WARNING,
        Code.WARNING_DIRECTIVE,
        Code.CONTINUED_COMMENT,
        Code.ENUM_CONVERSION,
        Code.MISSING_CASE,
        Code.CONST_WRITE,
        Code.ASSIGNMENT_AS_CONDITION,
        Code.ADDRESS_AS_CONDITION,
        Code.NO_EFFECT,
        Code.UNUSED_RESULT,
        Code.EMPTY_BODY,
        Code.MISLEADING_INDENTATION,
        Code.MISLEADING_PRECEDENCE,
        Code.CHAINED_COMPARISON,
        Code.DECLARATION_AS_BODY,
        Code.SWAPPED_ARGUMENTS,
        Code.CONSTANT_COMPARISON,
        Code.REPEATED_CONDITION,
        Code.ENDLESS_LOOP,
        Code.ENDLESS_RECURSION,
        Code.SHADOWED_VARIABLE,
        Code.UNREAD_VARIABLE,
        Code.SELF_INITIALIZATION,
        Code.CONSTANT_OVERFLOW,
        Code.SHIFT_OUT_OF_RANGE,
        Code.INTEGER_DIVISION,
        Code.LEADING_ZERO,
        Code.DIFFERS_FROM_C,
        Code.OUT_OF_BOUNDS,
        Code.DANGLING_ADDRESS,
        Code.NULL_DEREFERENCE,
        Code.USE_AFTER_FREE,
        Code.DOUBLE_FREE,
        Code.INVALID_FREE,
        Code.MEMORY_LEAK,
        Code.BLOCK_TOO_SMALL,
        Code.SIZEOF_POINTER,
        Code.SWAPPED_FILL,
        Code.STRING_LENGTH_INDEXED,
        Code.STRING_ZERO_SCAN,
        Code.STRING_ARITHMETIC,
        Code.LITERAL_WRITE,
        Code.NOT_A_STRING,
        Code.UNSAFE_JUMP,
        Code.FLOAT_INSTRUCTION,
        Code.BROKEN_INSTRUCTION,
        Code.MISREAD_OPERAND,
        Code.IGNORED_LINE,
        Code.UNSET_STACK,
        Code.SHORT_EXECUTABLE,
        Code.AMBIGUOUS_LABEL,
        Code.MISSING_HALT,
        Code.INVALID_ADDRESS,
    ]
)
