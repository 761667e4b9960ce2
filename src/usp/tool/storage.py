"""What a tool needs if it reorders traces, makes them afresh, or must know how a format holds them."""

from usp.axes import WAVENUMBERS, FirstSizes
from usp.format import Format
from usp.io.files.scratch import Spool
from usp.io.formats import file_words
from usp.io.formats.convert import convert, converted_stream
from usp.io.formats.first_sizes import MOST_CARRIERS
from usp.io.formats.foreign_headers import packed_records, without_samples
from usp.io.formats.layout import check_record_size
from usp.io.formats.registry import SEGY, SU, USP, output_format
from usp.io.formats.samples import all_finite, make_usable, non_finite_warning
from usp.io.formats.su.format import clear_transform_words
from usp.io.formats.undefined import zero_undefined
from usp.io.formats.usp import line_header, packing
from usp.io.grid import Grid, check_delays, find_grid, lines_out_of_order
from usp.io.headers import before_transform
from usp.io.store.sorting import Sorter
from usp.io.store.transposing import Transposer
from usp.io.streams.dataset import FileDataset, Indexed
from usp.io.streams.fresh import FreshRecords
from usp.io.streams.further import Supply
from usp.io.streams.given import GivenRecords, whole_records
from usp.io.streams.grouping import part_length
from usp.io.streams.index import RecordIndex
from usp.progress import Progress
from usp.terminal import one_line
from usp.tool.remade import remade, usable_records
