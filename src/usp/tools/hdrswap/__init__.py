"""The parameters of hdrswap."""

from usp.tool import Overrides, Tool, crossline_option, required


class Hdrswap(Tool):
    """Join the samples of one data set to the headers of another."""

    usage = "[-N1 samples] -N2 headers [-O out] [options]"
    example = "ttds3d -Ninput | fkkstrip -l3 -i0.005 | ttds3d -NDxyt -ODtxy | hdrswap -N2input -Ooutput"
    lacks = ("-w",)

    input_path = Tool.input_path.reworded("data set with the samples", aliases=("-N1",))
    headers_path = required(
        "-N2", "data set with the headers; --key, --xline and the overrides describe this one", "file", str
    )
    crossline = crossline_option()
    format = Tool.format.reworded(default_text="by -O's suffix, else -N2's")

    def overrides(self) -> Overrides:
        return Overrides(salvage=self.salvage)

    def header_overrides(self) -> Overrides:
        return super().overrides()
