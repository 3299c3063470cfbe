"""Debug information: what each address of a linked program is in the source, and where its variables are."""
