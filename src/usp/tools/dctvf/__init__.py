"""The parameters of dctvf."""

from usp.methods.boost import Whitening


class Dctvf(Whitening):
    """Equalise the spectrum and the amplitudes at every time, band by band."""

    usage = "[-N in] [-O out] [-fl low] [-fh high] [-nf bands] [-wl window] [options]"
    example = "dctvf -Nstack.sgy -fl8 -fh80 -Oout.sgy"
