"""The parameters of bdnmo."""

from usp.methods.moveout import Moveout


class Bdnmo(Moveout):
    """Correct for normal moveout, or take the correction off."""

    example = "bdnmo -Ngathers.sgy -vstack.vel --stretch 30 | stack -Osection.sgy"
