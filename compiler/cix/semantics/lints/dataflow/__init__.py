"""A forward dataflow analysis of one function, by abstract interpretation of its typed tree.

It follows pointers, heap blocks and integer ranges, and tells `lints/memory.py`, `bounds.py` and `strings.py` of each
access and call. Each statement is walked once, or twice in a loop that frees or allocates. Start at `states.py`.
"""
