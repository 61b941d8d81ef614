"""Which trace of a SEG-Y file lies in which bin."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...compute.progress import Progress
from ...errors import DefootprintError
from ...geometry import Axis
from ..errors import AmbiguousFileError
from ..limits import LEAST_FILL, MOST_BINS, MOST_LINES
from . import fields
from .file import Indices, SegyFile
from .samples import Bytes

_CHUNK = 2**18  # traces indexed at a time
NO_NUMBER = np.iinfo(np.int32).min


class Numbering(ABC):
    """A way to tell each trace's inline and crossline."""

    #: Whether the numbers are the survey's own. If not, lines are shown as counted from 1.
    is_stated = False

    @abstractmethod
    def numbers(self, headers: Bytes, traces: Indices) -> tuple[Indices, Indices]:
        """Inlines and crosslines of these traces; both are NO_NUMBER for one that has none."""


class SparseGridError(AmbiguousFileError):
    """The numbers imply a huge and empty grid, so they are not line numbers."""


@dataclass(frozen=True)
class Grid:
    """A full box in a regular order has only `first` and `strides`; any other has a `table`."""

    inlines: Axis
    crosslines: Axis
    first: int = 0
    strides: tuple[int, int] = (0, 0)
    table: NDArray[np.int32] | None = None
    #: Traces that are not read, each as (trace, inline index, crossline index); −1 for no bin.
    spare: Indices = field(default_factory=lambda: np.empty((0, 3), np.int64))

    def traces(self, inlines: slice, crosslines: slice) -> Indices:
        """The trace in each of these bins, or −1."""
        if self.table is not None:
            return self.table[inlines, crosslines].astype(np.int64)
        rows = np.arange(self.inlines.count, dtype=np.int64)[inlines] * self.strides[0]
        columns = np.arange(self.crosslines.count, dtype=np.int64)[crosslines] * self.strides[1]
        return np.add.outer(self.first + rows, columns)

    def numbers(self, traces: Indices) -> tuple[Indices, Indices]:
        """The inlines and crosslines that these traces of a full box should have."""
        counts = np.divmod(traces, max(map(abs, self.strides)))
        counts = counts if abs(self.strides[0]) > abs(self.strides[1]) else counts[::-1]
        inlines, crosslines = (
            axis.start + axis.step * count if stride > 0 else axis.last - axis.step * count
            for axis, stride, count in zip(
                (self.inlines, self.crosslines), self.strides, counts, strict=True
            )
        )
        return inlines, crosslines

    @property
    def order(self) -> str:
        if self.table is not None:
            return "indexed by header"
        by = "inline" if abs(self.strides[0]) > abs(self.strides[1]) else "crossline"
        return f"sorted by {by}" + (", descending" if min(self.strides) < 0 else "")


def axis_of(numbers: NDArray) -> Axis:
    """The coarsest evenly spaced axis that holds all these whole numbers."""
    low, high = int(numbers.min()), int(numbers.max())
    step = int(np.gcd.reduce(numbers.astype(np.int64) - low)) or 1
    return Axis(low, step, (high - low) // step + 1)


def index_on(axis: Axis, numbers: NDArray) -> Indices:
    return (numbers.astype(np.int64) - int(axis.start)) // int(axis.step)


def regular_grid(count: int, traces: Indices, inlines: Indices, crosslines: Indices) -> Grid | None:
    """The full box that a sample of the traces, the first and last among them, agrees with."""
    axes = axis_of(inlines), axis_of(crosslines)
    if axes[0].count * axes[1].count != count or NO_NUMBER in inlines:
        return None
    i, j = index_on(axes[0], inlines), index_on(axes[1], crosslines)
    signs = (1 if i[0] == 0 else -1), (1 if j[0] == 0 else -1)
    for sizes in ((axes[1].count, 1), (1, axes[0].count)):
        strides = signs[0] * sizes[0], signs[1] * sizes[1]
        first = -int(i[0] * strides[0] + j[0] * strides[1])
        if np.array_equal(first + i * strides[0] + j * strides[1], traces):
            return Grid(*axes, first, strides)
    return None


def indexed_grid(file: SegyFile, numbering: Numbering, progress: Progress) -> Grid:
    """Read every header. This takes 9 bytes a trace while it runs, and 4 bytes a bin."""
    name, count = file.path.name, file.trace_count
    if count > MOST_BINS:
        raise DefootprintError(f"{name} has {count:,} traces, beyond the limit of {MOST_BINS:,}.")
    numbers, dead = np.empty((2, count), np.int32), np.empty(count, bool)
    seen: list[list[NDArray]] = [[], []]
    for run, headers in file.scan(progress):
        numbers[:, run] = numbering.numbers(headers, np.arange(run.start, run.stop))
        dead[run] = fields.flagged_dead(headers, file.order)
        for values, part in zip(seen, numbers[:, run], strict=True):
            if len(part := part[part != NO_NUMBER]):
                axis = axis_of(part)  # three of its values stand for them all
                values.append(axis.value(np.array([0, min(1, axis.count - 1), axis.count - 1])))
    inlines, crosslines = (axis_of(np.concatenate(values or [[0]])) for values in seen)
    check_fill(name, numbering, inlines, crosslines, count)

    table = np.full(inlines.count * crosslines.count, -1, np.int32)
    spare = []
    # Of the traces in a bin the first to be entered stays, so live ones go before dead ones.
    direction = -1 if file.options.duplicates == "last" else 1
    for flagged in (False, True):
        for start in range(0, count, _CHUNK)[::direction]:
            progress.check()
            traces = start + np.flatnonzero(dead[start : start + _CHUNK] == flagged)[::direction]
            placed = numbers[0, traces] != NO_NUMBER
            spare.append(np.insert(np.full(((~placed).sum(), 2), -1), 0, traces[~placed], axis=1))
            traces = traces[placed]
            i, j = index_on(inlines, numbers[0, traces]), index_on(crosslines, numbers[1, traces])
            bins = i * crosslines.count + j
            distinct, first = np.unique(bins, return_index=True)
            free = table[distinct] < 0
            table[distinct[free]] = traces[first[free]]
            extra = table[bins] != traces
            if extra.any() and not flagged and not file.options.duplicates:
                raise shared_bins_error(file, numbering, table[bins[extra]], traces[extra])
            spare.append(np.column_stack([traces[extra], i[extra], j[extra]]))
    table = table.reshape(inlines.count, crosslines.count)
    return Grid(inlines, crosslines, table=table, spare=np.concatenate(spare))


def check_fill(
    name: str, numbering: Numbering, inlines: Axis, crosslines: Axis, count: int
) -> None:
    bins = inlines.count * crosslines.count
    if max(inlines.count, crosslines.count) > MOST_LINES or bins > MOST_BINS:
        fault = f"beyond the limit of {MOST_LINES:,} lines each way and {MOST_BINS:,} bins"
    elif count < LEAST_FILL * bins:
        fault = f"nearly all empty, for {count:,} traces"
    else:
        return
    raise SparseGridError(
        f"In {name}, {numbering} imply a grid of {inlines.count:,} × {crosslines.count:,} bins,"
        f" {fault}. Give the right bytes with --inline-byte and --crossline-byte."
    )


def shared_bins_error(
    file: SegyFile, numbering: Numbering, firsts: NDArray, seconds: NDArray
) -> DefootprintError:
    """Say why each of the traces `seconds` is in the same bin as one of `firsts`."""
    headers = file.headers(firsts[:200]), file.headers(seconds[:200])
    offsets = [fields.OFFSET.read(part, file.order) for part in headers]
    common = len(seconds) >= 0.2 * min(file.trace_count, 4000)
    if common and (offsets[0] != offsets[1]).mean() > 0.5:
        return prestack_error(file, "several traces in a bin, at different offsets")
    if numbering.is_stated:
        bins = dict.fromkeys(zip(*numbering.numbers(headers[1], seconds[:200]), strict=True))
        places = [f"inline {inline} crossline {crossline}" for inline, crossline in bins]
    else:
        places = [f"traces {a + 1} and {b + 1}" for a, b in zip(firsts[:4], seconds, strict=False)]
    listed = ", ".join(places[:3]) + (" and more" if len(places) > 3 else "")
    stack = "If these are prestack gathers, stack them; otherwise choose" if common else "Choose"
    return AmbiguousFileError(
        f"{file.path.name} has duplicate traces, several in one bin: {listed}. {stack} which to"
        " use with --duplicates first or last, or give --inline-byte and --crossline-byte."
    )


def prestack_error(file: SegyFile, evidence: str) -> DefootprintError:
    return DefootprintError(
        f"{file.path.name} holds prestack gathers ({evidence}), not a stacked volume. Stack it"
        " first; only the ground-roll and cable tools take gathers."
    )
