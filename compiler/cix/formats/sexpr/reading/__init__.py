"""From S-expressions to a typed tree, which is lowered as that of Cix source is."""
