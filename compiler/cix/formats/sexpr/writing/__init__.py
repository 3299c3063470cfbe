"""From the typed tree of a program for IronArc to S-expressions."""
