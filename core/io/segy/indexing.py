"""Three ways to find every trace's bin, from the quickest to the most general."""

import numpy as np

from ...compute.progress import Progress
from . import fields
from .file import Indices, SegyFile
from .grid import NO_NUMBER, Grid, Numbering, axis_of, index_on
from .refusals import check_fill, shared_bins_error

_CHUNK = 2**18  # traces indexed at a time
_MOST_PROBED = 1 / 16  # share of the headers beyond which reading them all is quicker


def box_grid(count: int, traces: Indices, numbers: Indices) -> Grid | None:
    """The full box that a sample of the traces, the first and last among them, agrees with."""
    axes = axis_of(numbers[0]), axis_of(numbers[1])
    if axes[0].count * axes[1].count != count or NO_NUMBER in numbers:
        return None
    i, j = index_on(axes[0], numbers[0]), index_on(axes[1], numbers[1])
    signs = (1 if i[0] == 0 else -1), (1 if j[0] == 0 else -1)
    for by, sizes in (("inline", (axes[1].count, 1)), ("crossline", (1, axes[0].count))):
        strides = signs[0] * sizes[0], signs[1] * sizes[1]
        first = -int(i[0] * strides[0] + j[0] * strides[1])
        if np.array_equal(first + i * strides[0] + j * strides[1], traces):
            order = f"sorted by {by}" + (", descending" if min(signs) < 0 else "")
            return Grid(*axes, order, is_assumed=True, first=first, strides=strides)
    return None


def outlined_grid(
    file: SegyFile, numbering: Numbering, traces: Indices, numbers: Indices, progress: Progress
) -> Grid | None:
    """The grid of a ragged file that is written line by line, from the ends of its lines.

    Two traces on one line, as many bins apart as they are traces apart, have no gap between them.
    Any other stretch is halved, which finds the end of a line in about a dozen reads.
    """
    moves = np.diff(numbers)[:, np.diff(traces) == 1]
    slow, fast = np.argsort(np.count_nonzero(moves, axis=1), kind="stable")
    if np.count_nonzero(moves[slow]) > _MOST_PROBED * moves.shape[1]:
        return None
    step, most = axis_of(numbers[fast]).step, len(traces) + _MOST_PROBED * file.trace_count
    while True:
        if NO_NUMBER in numbers:
            return None
        gaps, moves = np.diff(traces), np.diff(numbers)
        unbroken = (moves[slow] == 0) & (np.abs(moves[fast]) == gaps * step)
        doubtful = np.flatnonzero(~unbroken & (gaps > 1))
        if not len(doubtful):
            break
        if len(traces) + len(doubtful) > most:
            return None
        middles = traces[doubtful] + gaps[doubtful] // 2
        found = []
        for part in np.array_split(middles, 1 + len(middles) // 256):
            progress.report("Finding the outline", 1 - np.log(gaps.max()) / np.log(traces[-1]))
            found.append(numbering.numbers(file.headers(part), part))
        traces = np.insert(traces, doubtful + 1, middles)
        numbers = np.insert(numbers, doubtful + 1, np.hstack(found), axis=1)

    axes = axis_of(numbers[0]), axis_of(numbers[1])
    check_fill(file, numbering, *axes)
    lines, places = index_on(axes[slow], numbers[slow]), index_on(axes[fast], numbers[fast])
    table = np.full((axes[0].count, axes[1].count), -1, np.int32)
    by_line = table.T if slow else table
    ends = np.append(np.flatnonzero(~unbroken), len(traces) - 1)
    for start, end in zip([0, *ends[:-1] + 1], ends, strict=True):
        run = np.arange(traces[start], traces[end] + 1)
        low, high = sorted((places[start], places[end]))
        if high - low + 1 != len(run):
            return None
        by_line[lines[start], low : high + 1] = run if places[start] == low else run[::-1]
    if np.count_nonzero(table >= 0) != file.trace_count:
        return None
    return Grid(*axes, f"sorted by {'crossline' if slow else 'inline'}", True, table=table)


def indexed_grid(file: SegyFile, numbering: Numbering, progress: Progress) -> Grid:
    """Read every header. This takes 9 bytes a trace while it runs, and 4 bytes a bin."""
    count = file.trace_count
    numbers, dead = np.empty((2, count), np.int32), np.empty(count, bool)
    seen: list[list[float]] = [[], []]
    for run, headers in file.scan(progress):
        numbers[:, run] = numbering.numbers(headers, np.arange(run.start, run.stop))
        dead[run] = fields.flagged_dead(headers, file.order)
        for values, part in zip(seen, numbers[:, run], strict=True):
            if len(part := part[part != NO_NUMBER]):
                axis = axis_of(part)  # three of its values stand for them all
                values += axis.start, min(axis.value(1), axis.last), axis.last
    inlines, crosslines = (axis_of(np.array(values or [0])) for values in seen)
    check_fill(file, numbering, inlines, crosslines)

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
    shaped = table.reshape(inlines.count, crosslines.count)
    return Grid(
        inlines, crosslines, "indexed by header", False, table=shaped, spare=np.concatenate(spare)
    )
