"""From text to trees: tokens, chunks, the preprocessor and the two parsing passes."""
