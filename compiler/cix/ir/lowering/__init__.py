"""From the typed tree to the IR. `items.lower` is the way in."""
