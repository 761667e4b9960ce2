"""The options -s and -e, for a tool that may work on a part of each trace."""

from usp.tool import Filter, ParameterError, Warn, number, option


class TimeLimits(Filter):
    start_ms = option("-s", "first time to process, ms", "ms", number(), None, default_text="the start")
    end_ms = option("-e", "last time to process, ms", "ms", number(), None, default_text="the end")

    def check(self, warn: Warn) -> None:
        if self.start_ms is not None and self.end_ms and self.end_ms < self.start_ms:
            raise ParameterError(f"-e {self.end_ms:g} is before -s {self.start_ms:g}; swap them")

    @property
    def times_ms(self) -> tuple[float, float]:
        """The first and the last. As in the original programs, -e0 means the end."""
        return -1e30 if self.start_ms is None else self.start_ms - 1e-9, (self.end_ms or 1e30) + 1e-9
