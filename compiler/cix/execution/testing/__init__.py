"""Finding a program's tests, running them, and what they cover."""
