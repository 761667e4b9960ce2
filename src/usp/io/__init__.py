"""Bytes to records and back: the formats, their detection, record keys, grids and safe output."""
