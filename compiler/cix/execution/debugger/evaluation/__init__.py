"""Evaluates Cix expressions in a stopped program, through the compiler's own parser, checker and arithmetic."""
