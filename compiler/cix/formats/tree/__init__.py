"""The tree file of ralex2304/Lang: a binary tree of operators on doubles, and a table of names."""
