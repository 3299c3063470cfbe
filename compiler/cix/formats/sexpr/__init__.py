"""The S-expressions that the two passes of cm68/ccc exchange, with the few forms that Cix adds."""
