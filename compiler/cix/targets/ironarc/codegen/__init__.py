"""The code generator. A function goes through `legalize`, `folding`, `regalloc` and `emit`; `linking`
then makes a program of many.

Every instruction costs one step, whether its operands are registers, literals or memory. So the work is not to
keep values out of memory, but to do without the instructions that only move them.
"""
