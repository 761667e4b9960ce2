"""anmo and bdnmo are one program under two names."""

from usp.methods.moveout.plan import prepare

__all__ = ["prepare"]
