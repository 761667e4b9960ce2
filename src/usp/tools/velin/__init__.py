"""The parameters of velin."""

from usp.tool import Kind, Tool, option, required, switch


class Velin(Tool):
    """Make a trace of velocities for each record, from a table."""

    usage = "[-N data] -v table [-O velocities] [options]"
    example = "velin -Ngathers.sgy -vstack.vel -flat -Ovelocities.sgy"
    lacks = (
        "-P", "-rnmo", "-xsd", "-tdfn", "-hmig", "-tensor", "-disco", "-shot", "-receiver", "-cdp", "-pri", "-sin",
        "-sout", "-vin", "-vout", "-ilis", "-si", "-osi", "-dx", "-dy", "-dz", "-saf", "-sv", "-dv", "-psi", "-force",
        "-S", "-R",
    )  # fmt: skip

    table_path = required("-v", "table of time in ms, RMS velocity and record", "file", str, kind=Kind.INPUT_FILE)
    is_flat = switch("-flat", "says that the table is plain text, as it always is")
    word = option(
        "-hw", "header word that numbers the records", "word", str, None, default_text="the depth point, else RecNum"
    )
