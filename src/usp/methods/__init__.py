"""The mathematics: arrays in, arrays out. Nothing here knows of files, flags or headers."""
