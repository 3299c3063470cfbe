"""The block IR file of ralex2304/Lang: a linked list of stack operations on doubles."""
