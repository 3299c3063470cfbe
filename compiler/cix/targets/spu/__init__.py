"""The integer stack processor, of OneMoveBRB/Language and OneMoveBRB/SPU2."""
