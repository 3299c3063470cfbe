"""The other ways in which a text is built: for other targets, and with other defines."""
