"""Where results are kept between steps: in memory, or as chunks on disk.

A store holds (time, inline, crossline), so that slices are contiguous, and is filled by runs of
slices or by runs of inlines.
"""

import uuid
from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..geometry import Geometry
from ..volume import ALL, Array, Volume

SLICES, INLINES = 0, 1  # the axis along which a store is filled
_PANEL = 64  # crosslines


class Store(Volume):
    """A volume from which slices and sections both read quickly."""

    def __init__(self, geometry: Geometry, key: str, axis: int) -> None:
        self.geometry, self.key, self.axis = geometry, key, axis
        self.size = (geometry.times.count, geometry.inlines.count, geometry.crosslines.count)

    @abstractmethod
    def block(self, samples: slice = ALL, inlines: slice = ALL, crosslines: slice = ALL) -> Array:
        """Read-only samples indexed (time, inline, crossline). The ranges have no steps."""

    @abstractmethod
    def put(self, run: slice, block: Array) -> None:
        """Keep one run of slices or inlines."""

    def read(self, inlines: slice = ALL, crosslines: slice = ALL, samples: slice = ALL) -> Array:
        where = samples, inlines, crosslines
        block = self.block(*(slice(part.start, part.stop) for part in where))
        return block[:: samples.step, :: inlines.step, :: crosslines.step].transpose(1, 2, 0)

    @property
    def fingerprint(self) -> str:
        return self.key


class MemoryStore(Store):
    def __init__(self, geometry: Geometry, key: str, axis: int) -> None:
        super().__init__(geometry, key, axis)
        self._samples = np.empty(self.size, np.float32)

    def block(self, samples: slice = ALL, inlines: slice = ALL, crosslines: slice = ALL) -> Array:
        return self._samples[samples, inlines, crosslines]

    def put(self, run: slice, block: Array) -> None:
        self._samples[(ALL,) * self.axis + (run,)] = block


@dataclass(frozen=True)
class _Chunk:
    path: Path
    samples: range
    inlines: range


class DiskStore(Store):
    """One file a run, named for the run, so that finished runs outlive an interruption.

    A file holds panels of 64 crosslines, each (time, inline, crossline). Files are read and never
    mapped: mapped pages would count as memory, and on Windows would lock the file.
    """

    def __init__(self, geometry: Geometry, key: str, axis: int, folder: Path) -> None:
        super().__init__(geometry, key, axis)
        self.folder = folder
        folder.mkdir(exist_ok=True)

    def runs(self) -> list[range]:
        """The runs that are finished."""
        names = (path.stem.split("-") for path in self.folder.glob("*.chunk"))
        return sorted((range(int(a), int(b)) for a, b in names), key=lambda run: run.start)

    def put(self, run: slice, block: Array) -> None:

        part = self.folder / f"{uuid.uuid4().hex}.part"
        with part.open("wb") as file:
            for start in range(0, self.size[2], _PANEL):
                file.write(np.ascontiguousarray(block[:, :, start : start + _PANEL]).data)
        part.replace(self.folder / f"{run.start}-{run.stop}.chunk")

    def block(self, samples: slice = ALL, inlines: slice = ALL, crosslines: slice = ALL) -> Array:
        wanted = [
            range(n)[p] for n, p in zip(self.size, (samples, inlines, crosslines), strict=True)
        ]
        block = np.empty([len(part) for part in wanted], np.float32)
        for run in self.runs():
            extent = [range(n) for n in self.size[:2]]
            extent[self.axis] = run
            chunk = _Chunk(self.folder / f"{run.start}-{run.stop}.chunk", *extent)
            self._read_chunk(chunk, wanted, block)
        return block

    def _read_chunk(self, chunk: _Chunk, wanted: list[range], block: Array) -> None:
        samples, inlines = _common(chunk.samples, wanted[0]), _common(chunk.inlines, wanted[1])
        if not samples or not inlines:
            return
        target = block[_within(samples, wanted[0]), _within(inlines, wanted[1])]
        height, length = len(chunk.samples), len(chunk.inlines)
        first_row = (samples.start - chunk.samples.start) * length
        first_row += inlines.start - chunk.inlines.start
        with chunk.path.open("rb", buffering=0) as file:
            for start in range(wanted[2].start // _PANEL * _PANEL, wanted[2].stop, _PANEL):
                panel = range(start, min(start + _PANEL, self.size[2]))
                piece = np.empty((len(samples), len(inlines), len(panel)), np.float32)
                offset = 4 * (height * length * start + first_row * len(panel))
                for row, part in enumerate([piece] if len(inlines) == length else piece):
                    file.seek(offset + 4 * row * length * len(panel))
                    file.readinto(part.data)
                crosslines = _common(panel, wanted[2])
                target[..., _within(crosslines, wanted[2])] = piece[..., _within(crosslines, panel)]


def _common(a: range, b: range) -> range:
    return range(max(a.start, b.start), min(a.stop, b.stop))


def _within(part: range, whole: range) -> slice:
    return slice(part.start - whole.start, part.stop - whole.start)
