"""The standard library and the support routines, in Cix."""
