"""What the editor shows beside the text: hover, hints, colours and layout."""
