"""Facts about a function that passes and code generators share: its graph, dominators, liveness and intervals."""
