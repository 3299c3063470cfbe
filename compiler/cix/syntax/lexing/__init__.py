"""From text to tokens, and to the chunks that matching brackets cut it into."""
