"""What the compiler refuses by name, so that no input can exhaust its stack, memory or time."""

from typing import Final

MAX_FILE_BYTES: Final = 64 << 20
MAX_NESTING: Final = 256
MAX_CHAIN_LENGTH: Final = 100_000
MAX_INCLUDE_DEPTH: Final = 200
MAX_MACRO_TOKENS: Final = 1_000_000
MAX_OBJECT_SIZE: Final = 1 << 30
