"""The machines: a code generator, an assembler and an emulator for each."""
