"""Editor features, each a plain function of a snapshot."""
