"""Writing SEG-Y: with the headers of a source file, or with new standard ones."""

from pathlib import Path

import numpy as np

from ...compute.progress import Progress
from ...compute.resources import Resources
from ...volume import Array, Volume
from ..runs import for_each_run, write_at
from . import cards, fields
from .fields import FILE_HEADER_SIZE, TEXT_SIZE, TRACE_HEADER_SIZE
from .file import Indices, SegyFile, spans
from .new import check_storable, write_new_segy
from .samples import IEEE, Bytes, SampleFormat
from .volume import SegyVolume

PROCESSING_LINE = "PROCESSED WITH DEFOOTPRINT"
_MOST_ROUNDING = 0.01  # share of a weak volume's energy that rounding to integers may add


class _UnfitError(Exception):
    """The source's integer format cannot hold the samples; the argument says why."""


def segy_size(like: Volume) -> int:
    """The most bytes that a volume written with the headers of `like` can take.

    Refuses a volume that SEG-Y cannot hold.
    """
    if isinstance(like, SegyVolume):
        layout = like.file.layout
        wider = max(0, 4 - layout.format.dtype.itemsize) * layout.sample_count
        return layout.end + layout.trace_count * wider + layout.trailer_size
    check_storable(like.geometry)
    inlines, crosslines, samples = like.shape
    return FILE_HEADER_SIZE + inlines * crosslines * (TRACE_HEADER_SIZE + 4 * samples)


def write_segy(
    volume: Volume, path: Path, like: Volume, progress: Progress, resources: Resources
) -> None:
    if not isinstance(like, SegyVolume):
        write_new_segy(volume, like.geometry, path, progress, resources)
        return
    try:
        _Copy(like, path, like.file.format).write(volume, progress, resources)
    except _UnfitError as reason:
        _Copy(like, path, SampleFormat(IEEE, like.file.order)).write(volume, progress, resources)
        progress.note(
            f"The samples are written as IEEE floats: as {like.file.format.name}, like the input's,"
            f" they would {reason}."
        )


def preamble_for(source: SegyFile, format: SampleFormat, *, processed: bool = True) -> bytes:
    """The headers that start a copy of `source` whose samples are in `format`."""
    head = np.frombuffer(source.preamble(), np.uint8).copy()
    if format != source.format:
        fields.FORMAT_CODE.write(head, source.order, format.code)
    text = head[:TEXT_SIZE].tobytes()
    text = cards.with_line(text, PROCESSING_LINE) if processed else text
    return text + head[TEXT_SIZE:].tobytes()


class _Copy:
    """The source's traces in the source's order, with other samples."""

    def __init__(self, like: SegyVolume, path: Path, format: SampleFormat) -> None:
        self.like, self.source, self.path, self.format = like, like.file, path, format
        self.layout, self.grid = like.file.layout, like.grid
        self.trace_size = self.layout.header_size + self.layout.sample_count * format.dtype.itemsize

    def write(self, volume: Volume, progress: Progress, resources: Resources) -> None:
        with self.path.open("wb") as file:
            file.write(preamble_for(self.source, self.format, processed=volume is not self.like))
            file.seek(self.layout.start + self.layout.trace_count * self.trace_size)
            file.write(self.source.trailer())
        grid = self.grid = self.like.grid
        energies = sum(for_each_run(volume, self._write_run, progress, resources), np.zeros(3))
        if self.like.grid is not grid:  # the traces proved not to be in the order assumed
            self.write(volume, progress, resources)
            return
        original, written, rounding = energies
        if written < original / 4 and rounding > _MOST_ROUNDING * written:
            raise _UnfitError("be lost in rounding")
        nowhere = grid.spare[grid.spare[:, 1] < 0, 0]
        silence = np.zeros((1, 1, self.layout.sample_count), np.float32)
        self._write_traces(nowhere, np.zeros(len(nowhere), np.int64), silence)

    def _write_run(self, inlines: range, block: Array) -> np.ndarray:
        grid = self.grid
        table = grid.traces(np.array(inlines), np.arange(block.shape[1])).ravel()
        bins = np.flatnonzero(table >= 0)
        spare = grid.spare[(grid.spare[:, 1] >= inlines.start) & (grid.spare[:, 1] < inlines.stop)]
        traces = np.concatenate([table[bins], spare[:, 0]])
        bins = np.concatenate([bins, (spare[:, 1] - inlines.start) * block.shape[1] + spare[:, 2]])
        return self._write_traces(traces, bins, block, inlines.start)

    def _write_traces(
        self, traces: Indices, bins: Indices, block: Array, first_inline: int = 0
    ) -> np.ndarray:
        """Write each trace with the samples of its bin of `block`; returns `_encode`'s energies."""
        energies = np.zeros(3)
        i, j = np.divmod(bins, block.shape[1])
        with self.path.open("r+b", buffering=0) as file:
            for where, rows in self.source.batches(traces):
                self.like.confirm(self.grid, rows, traces[where], first_inline + i[where], j[where])
                rows = self._encode(rows, block, i[where], j[where], energies)
                for first, part in spans(traces[where], rows):
                    write_at(file, self.layout.start + first * self.trace_size, part)
        return energies

    def _encode(
        self, rows: Bytes, block: Array, i: Indices, j: Indices, energies: np.ndarray
    ) -> Bytes:
        """`rows` with new samples. Adds the energy of the old, the new and its rounding."""
        values = block[i, j]
        if self.format != self.source.format:
            samples = self.format.encode(values + np.float32(0)).view(np.uint8)
            return np.hstack([rows[:, : self.layout.header_size], samples])
        stored = self.source.stored(rows)
        old = self.format.decode(stored)
        # An unchanged sample keeps its bits, unless it only reads as zero for not being finite.
        changed = old != values
        if stored.dtype.kind == "f":
            changed |= ~np.isfinite(stored)
        if self.format.is_integer:
            if not self.format.holds(values[changed]):
                raise _UnfitError("clip")
            parts = old, values, values - np.rint(values)
            energies += [np.square(part, dtype=np.float64).sum() for part in parts]
        with np.errstate(invalid="ignore"):
            np.copyto(stored, self.format.encode(values), where=changed)
        return rows
