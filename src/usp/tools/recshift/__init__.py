"""The parameters of recshift."""

from usp.tool import ParameterError, Tool, Warn, input_file, number, option, repeated, switch


class Recshift(Tool):
    """Write a shift for each record into a header word, for rest."""

    usage = "[-N in] [-O out] (-P table | -r record -s shift ...) [-d datum] [options]"
    example = "recshift -Ngathers -Pseabed -d500 | rest -SWWDepDP -Oflat"
    lacks = ("-D3", "-xsdheader", "-j", "-si", "-limin", "-limax", "-dimin", "-dimax")

    table_path = input_file("-P", "table of record and ms, or picks")
    records = repeated("-r", "a record's number, for the -s that goes with it", "n", number())
    times_ms = repeated("-s", "that record's shift, ms", "ms", number())
    datum_ms = option("-d", "a datum: the shift is this less the time, ms", "ms", number(), None, default_text="none")
    shift_word = option("-sw", "header word for the shift", "word", str, "WDepDP")
    record_word = option(
        "-rw", "header word that numbers the records", "word", str, None, default_text="the record key"
    )
    is_flat = switch("-flat", "says that -P is a plain table; that is found out anyway")
    is_xsd = switch("-xsd", "says that -P is a pick file of xsd; that is found out anyway")

    def check(self, warn: Warn) -> None:
        if (self.table_path is None) != bool(self.records or self.times_ms):
            raise ParameterError("give the shifts by one of -P FILE, and -r RECORD with -s MS")
        if not len(self.records) == len(set(self.records)) == len(self.times_ms):
            raise ParameterError("each -r needs one -s, and may name its record only once")
