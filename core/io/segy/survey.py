"""Deciding how a SEG-Y file's traces form a grid, or why they do not."""

from dataclasses import dataclass

import numpy as np

from ...compute.progress import Progress
from ...errors import DefootprintError
from ..errors import AmbiguousFileError
from . import fields
from .coordinates import Coordinates, find_coordinates
from .fields import Field
from .file import Indices, SegyFile
from .grid import (
    NO_NUMBER,
    Grid,
    Numbering,
    SparseGridError,
    axis_of,
    check_fill,
    indexed_grid,
    prestack_error,
    regular_grid,
    shared_bins_error,
)
from .lattice import find_lattice, is_one_line
from .lines import STANDARD, USUAL_BYTES, LineSearch, Pair
from .samples import Bytes


@dataclass(frozen=True)
class _Counting(Numbering):
    per_line: int

    def numbers(self, headers: Bytes, traces: Indices) -> tuple[Indices, Indices]:
        inlines, crosslines = np.divmod(traces, self.per_line)
        return inlines, crosslines

    def __str__(self) -> str:
        return f"the trace order, at {self.per_line:,} traces a line"


class Survey:
    """What a sample of the trace headers shows. `numbering` and `grid` are the result."""

    def __init__(self, file: SegyFile, progress: Progress) -> None:
        self.file, self.name, self.progress = file, file.path.name, progress
        self.notes: list[str] = []
        self.traces = file.sample()
        self.headers = file.headers(self.traces)
        self.coordinates = find_coordinates(file, self.headers)
        self.numbering, self.grid = self._find()
        if min(self.grid.inlines.count, self.grid.crosslines.count) < 2:
            raise self._one_line()

    def _find(self) -> tuple[Numbering, Grid]:
        options = self.file.options
        if options.traces_per_line:
            return self._gridded(_Counting(options.traces_per_line))
        if options.from_coordinates:
            return self._gridded(self._lattice(self.coordinates) or self._no_lattice())
        search = LineSearch(self.file, self.headers, self.coordinates)
        if options.inline_byte or options.crossline_byte:
            return self._gridded(search.given())
        pair = search.best()
        if pair is None or not (pair.on_map or pair.declared):
            self._refuse_shots(pair)
        if pair is None or not (pair.on_map or pair.gathers or (pair.declared and not pair.shared)):
            lattice = self._lattice(search.coordinates)
            if lattice is not None:
                return self._from_coordinates(lattice)
        if pair is None or (
            pair.shared > 0.5 and not (pair.declared or pair.on_map or pair.gathers)
        ):
            raise self._no_grid()
        try:
            found = self._gridded(pair.fields)
        except SparseGridError:  # a damaged header that the sample missed
            lattice = self._lattice(search.coordinates)
            if lattice is None:
                raise
            return self._from_coordinates(lattice)
        place = pair.fields.inline.byte, pair.fields.crossline.byte
        if place != STANDARD:
            why = "the text header says so" if pair.declared else "they form a grid"
            self.notes.append(
                f"Inline and crossline numbers are taken from {pair.fields}: {why}."
                " --inline-byte and --crossline-byte override this."
            )
        return found

    def _from_coordinates(self, lattice: Numbering) -> tuple[Numbering, Grid]:
        self.notes.append(
            f"No usable line numbers were found: the grid is built from {lattice}, and lines are"
            " numbered from 1. --inline-byte and --crossline-byte override this."
        )
        return self._gridded(lattice)

    def _gridded(self, numbering: Numbering) -> tuple[Numbering, Grid]:
        inlines, crosslines = numbering.numbers(self.headers, self.traces)
        placed = inlines != NO_NUMBER
        if not placed.any():
            raise AmbiguousFileError(
                f"In {self.name}, {numbering} are zero in the trace headers. Give the right bytes"
                " with --inline-byte and --crossline-byte."
            )
        # What the sample already shows to be wrong is refused without reading the rest.
        axes = axis_of(inlines[placed]), axis_of(crosslines[placed])
        check_fill(self.name, numbering, *axes, self.file.trace_count)
        if not self.file.options.duplicates:
            live = placed & ~fields.flagged_dead(self.headers, self.file.order)
            bins, traces = (inlines * 2**32 + crosslines)[live], self.traces[live]
            _, first, which = np.unique(bins, return_index=True, return_inverse=True)
            if (again := traces != traces[first[which]]).any():
                firsts = traces[first[which]][again]
                raise shared_bins_error(self.file, numbering, firsts, traces[again])
        grid = regular_grid(self.file.trace_count, self.traces, inlines, crosslines)
        return numbering, grid or indexed_grid(self.file, numbering, self.progress)

    def _lattice(self, candidates: list[Coordinates]) -> Numbering | None:
        for coordinates in candidates:
            lattice = find_lattice(self.file, coordinates, self.headers, self.progress)
            if lattice is not None:
                numbers = np.array(lattice.numbers(self.headers, self.traces))
                numbers = numbers[:, numbers[0] != NO_NUMBER]
                if 20 * self.file.trace_count >= (np.ptp(numbers, axis=1) + 1.0).prod():
                    return lattice
        return None

    def _no_lattice(self) -> Numbering:
        raise AmbiguousFileError(
            f"The coordinates in {self.name} are missing, or do not lie on an even grid. Give their"
            " bytes with --x-byte and --y-byte, or use line numbers."
        )

    def _refuse_shots(self, pair: Pair | None) -> None:
        """Shot and channel make a perfect grid, but not one on the map."""
        source, receiver = (
            np.stack([self._values(x), self._values(y)], axis=1)
            for x, y in ((fields.SOURCE_X, fields.SOURCE_Y), (fields.RECEIVER_X, fields.RECEIVER_Y))
        )
        if len(source) < 2:
            return
        stays, moves = ~np.diff(source, axis=0).any(axis=1), np.diff(receiver, axis=0).any(axis=1)
        spread = np.ptp(receiver - source, axis=0).any() and source.any() and moves.any()
        repeats = len(np.unique(source, axis=0)) <= len(source) / 2
        if spread and ((stays & moves).mean() > 0.5 or repeats):
            raise prestack_error(self.file, "many receivers for each source")
        by_shot = pair and (pair.fields.inline.byte, pair.fields.crossline.byte) == (9, 13)
        if by_shot and not self.coordinates and np.ptp(self._values(fields.OFFSET)):
            raise AmbiguousFileError(
                f"{self.name} seems to hold prestack shot gathers: it has record and channel numbers"
                " and varying offsets. If it is a stack, give --inline-byte 9 --crossline-byte 13."
            )

    def _no_grid(self) -> DefootprintError:
        if self.file.trace_count == 1:
            return DefootprintError(
                f"{self.name} holds a single trace, which is too small to be a 3D volume."
            )
        offsets = self._values(fields.OFFSET)
        for byte in (193, 21, 189):
            same = np.diff(values := self._values(Field(byte))) == 0
            if np.ptp(values) and (same & (np.diff(offsets) != 0)).mean() > 0.4:
                return prestack_error(self.file, "several traces in a bin, at different offsets")
        if any(is_one_line(c.read(self.headers)) for c in self.coordinates):
            return self._one_line()
        record, channel = self._values(Field(9)), self._values(Field(13))
        for place in USUAL_BYTES[:-1]:
            lines = sorted((self._values(Field(byte)) for byte in place), key=np.ptp)
            numbered = lines[0].any() or place == STANDARD
            if numbered and not np.ptp(lines[0]) and len(np.unique(lines[1])) == len(lines[1]):
                return self._one_line(AmbiguousFileError)
        if np.ptp(channel) and (np.diff(record) == 0).mean() > 0.5 and record.any():
            what = "only record and channel numbers, as prestack shot gathers have"
        else:
            what = "no inline and crossline numbers, or coordinates, that form a grid"
        return AmbiguousFileError(
            f"{self.name} has {what}. Unless it is a 2D line or gathers, give --inline-byte and"
            f" --crossline-byte, or --traces-per-line{self._line_length()}."
        )

    def _line_length(self) -> str:
        """A suggestion, if some field changes at even intervals."""
        headers = self.file.headers(np.arange(min(self.file.trace_count, 20_000)))
        for byte in (189, 9, 5, 221, 17, 1):
            changes = np.diff(Field(byte).read(headers, self.file.order))
            for marks in (changes != 0, changes < 0):
                lengths = set(np.diff(np.flatnonzero(marks), prepend=-1).tolist())
                if (
                    len(lengths) == 1
                    and (n := lengths.pop()) > 1
                    and self.file.trace_count % n == 0
                ):
                    return f" (probably {n})"
        return ""

    def _one_line(self, kind: type[DefootprintError] = DefootprintError) -> DefootprintError:
        remedy = "Choose a 3D volume"
        if kind is AmbiguousFileError:
            remedy = "If its numbering is wrong, give --traces-per-line"
        return kind(f"{self.name} is a single 2D line, and footprint needs a 3D volume. {remedy}.")

    def _values(self, field: Field) -> Indices:
        return field.read(self.headers, self.file.order)
