"""The parameters of anmo."""

from usp.methods.moveout import Moveout


class Anmo(Moveout):
    """Correct for normal moveout, or take the correction off."""

    example = "anmo -Ngathers.sgy -vstack.vel --stretch 30 | stack -Osection.sgy"
