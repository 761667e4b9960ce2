"""The parameters of ttds3d."""

from usp.tool import ParameterError, Range, Tool, Warn, crossline_option, integer, limits, number, option


def _axes(text: str) -> str:
    axes = text.lower().replace("z", "t")
    if len(set(axes)) != len(axes) or len(axes) < 2 or not set(axes) <= set("txy"):
        raise ValueError(
            "t (or z), x and y, or two of them, in some order (a file name that starts with D needs a blank before it)"
        )
    return axes


class Ttds3d(Tool):
    """Transpose a volume of any size."""

    usage = "[-N in] [-O out] [-ND axes] [-OD axes] [options]"
    example = "ttds3d -Ninput -NDtxy -ODxyt -M16 | fkkstrip -l3 -i0.005 -Oslices"
    lacks = ("-PR", "-PT", "-PS", "-OS", "-DT", "-f", "-fc", "-FC", "-F", "-DW", "-W0", "-NT", "-IT", "-NTOUT", "-MF")

    input_axes = option("-ND", "axes of the input, fastest first: samples, traces, records", "axes", _axes, "txy")
    output_axes = option("-OD", "axes of the output", "axes", _axes, "xyt")
    chosen_records = Range("-BR", "-ER", "record of the input")
    record_step = option("-IR", "and the step between those records", "n", integer(0), 1)
    chosen_traces = Range("-BT", "-ET", "trace of each input record")
    chosen_samples = Range("-BS", "-ES", "sample of each input trace")
    megabytes = option("-M", "samples to hold in memory, megabytes", "MB", number(1e-4, 1e9), 1024)
    scratch_path = option(
        "-T",
        "name of the scratch file, of which only the folder is used",
        "file",
        str,
        None,
        default_text="in TMPDIR",
        bare=None,
    )
    crossline = crossline_option()
    format = Tool.format.reworded(default_text="by -O's suffix, else usp")
    threads = option(
        "--threads",
        Tool.threads.meaning,
        "n",
        integer(1, limits.THREADS),
        1,
        default_text="1, as each holds a record beyond -M",
    )

    @property
    def axes(self) -> tuple[str, str]:
        """Those of the input and the output, as three letters each. With two, the records stay the slowest axis."""
        before, after = self.input_axes, self.output_axes
        if len(before) == 2 and not self.has(Ttds3d.output_axes):
            after = before[::-1]
        if len(after) == 2 and not self.has(Ttds3d.input_axes):
            before = "".join(sorted(after))
        if sorted(before) != sorted(after):
            raise ParameterError(f"-ND {before} and -OD {after} name different axes; give both the same letters")
        rest = "".join(set("txy") - set(before))
        return before + rest, after + rest

    @property
    def takes_part(self) -> bool:
        ranges = Ttds3d.chosen_records, Ttds3d.chosen_traces, Ttds3d.chosen_samples
        return self.record_step > 1 or any(map(self.limits, ranges))

    def record_change(self) -> tuple[str, str] | None:
        before, after = (axes[2] for axes in self.axes)
        return None if before == after else (before, after)

    def check(self, warn: Warn) -> None:
        _ = self.axes
