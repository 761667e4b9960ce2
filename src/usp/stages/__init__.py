"""One module per tool: the few steps that join its parameters and headers to a method."""
