"""The parameters of davc."""

from usp.tool import Filter, number, option, switch


class Davc(Filter):
    """Even out the amplitudes down each trace, by automatic gain control."""

    example = "davc -Nshots.sgy -w500 -Oout.sgy"
    lacks = ("-mute", "-u", "-v", "-p", "-f", "-d", "-rp", "-M")

    window_ms = option("-w", "length of the window, ms", "ms", number(above=0), 500)
    percent = option("-s", "the mean magnitude to reach, as a percentage of 2047", "percent", number(above=0), 15)
    first_start_ms = option("-ts", "start time on the first record, ms", "ms", number(), None, default_text="the start")
    last_start_ms = option("-te", "start time on the last record, ms", "ms", number(), None, default_text="-ts")
    by_rms = switch("-rms", "go by the root mean square, and not the mean magnitude")
    writes_gain = switch("-agc", "write the gain itself, for vmult")
