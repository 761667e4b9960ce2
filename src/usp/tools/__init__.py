"""One module per command: its table of options. None imports NumPy, so that help is immediate."""
