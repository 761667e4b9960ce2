"""Traces held in another order than they came in: in memory while they fit, and then in one scratch file.

Both ways of reordering write runs that are in order already, and merge them as they are read back.
"""
