"""What the two stack processors share: the way from three-address code to stack code, and linking."""
