"""The parameters of presort."""

from usp.tool import PrintingTool, option


class Presort(PrintingTool):
    """Write the table that tells sisort which header words to sort by."""

    usage = "[-N data] [-O table] [-Hw1 word] [-Hw2 word] [-Hw3 word] [-Hw4 word] [options]"
    example = "presort -Nshots -Otable && sisort -Nshots -ntable -D -Ogathers"
    lacks = ("-M", "-off", "-grp", "-R", "-X", "-K")

    source = option("-Hw1", "header word that numbers the sources", "word", str, "usual")
    receiver = option("-Hw2", "header word that numbers the receivers", "word", str, "usual")
    depth_point = option("-Hw3", "header word that numbers the depth points", "word", str, "usual")
    offset = option("-Hw4", "header word with the offset", "word", str, "usual")
