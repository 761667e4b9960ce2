"""The parameters of rest."""

from usp.tool import Filter, number, option, switch


class Rest(Filter):
    """Shift each trace by the static in one of its header words."""

    usage = "[-N in] [-O out] [-SW word] [-U] [options]"
    example = "recshift -Ngathers -Pseabed -d500 | rest -SWWDepDP -Oflat"
    lacks = ("-A", "-P", "-F", "-FS", "-D", "-t", "-M", "-null", "-nullvalue", "-C")

    word = option("-SW", "header word with the shift; a positive one makes the trace later", "word", str, "StaCor")
    multiplier = option("-u", "the word times this is the shift in ms", "x", number(), 1)
    undoes = switch("-U", "undo the shift, and take off any -p")
    padding_ms = option("-p", "time to add at each end, so that nothing is lost, ms", "ms", number(0, 1e6), 0)
