"""Finding things: definitions, references, callers and outlines."""
