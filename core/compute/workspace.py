"""Builds and keeps the stores of one job."""

import hashlib
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np

from ..geometry import Geometry
from ..volume import Array, Volume
from .liveness import mark_live_zeros
from .progress import Progress
from .resources import Resources
from .runner import Runner
from .store import INLINES, SLICES, DiskStore, MemoryStore, Store

_LARGEST_IN_MEMORY = 2**29  # bytes of input; a longer job goes to disk, where it can resume


class Workspace:
    """Room for about `copies` volumes the size of `volume`. Use as a context manager."""

    def __init__(self, volume: Volume, resources: Resources | None = None, copies: float = 3):
        self.runner = Runner(resources)
        size = 4 * int(np.prod(volume.shape))
        self.size = int(copies * size)
        in_memory = size <= _LARGEST_IN_MEMORY and self.size <= self.runner.memory // 2
        self._folder: Path | None = None
        if in_memory:
            self.runner.memory -= self.size
        else:
            root = self.runner.resources.scratch_folder()
            root.mkdir(parents=True, exist_ok=True)
            self._folder = Path(tempfile.mkdtemp(dir=root))

    def load(self, volume: Volume, progress: Progress, label: str = "Reading") -> Store:
        """`volume` as a store, with its live zeros marked."""
        work = partial(_sliced, volume)
        key = digest(volume.fingerprint)
        return self.build(key, volume.geometry, work, progress, label, axis=INLINES, copies=3)

    def build(
        self,
        key: str,
        geometry: Geometry,
        work: Callable[[slice], Array],
        progress: Progress,
        label: str,
        *,
        axis: int = SLICES,
        copies: float = 2,
        halo: int = 0,
        overhead: float = 0,
    ) -> Store:
        """A store of `work(run)`, a (time, inline, crossline) block, for runs along `axis`.

        `key` is a `digest` of all that the result depends on. A task needs `copies` times its
        run's size with `halo` items on each side, and room for `overhead` items more.
        """
        store: Store
        if self._folder is None:
            store = MemoryStore(geometry, key, axis)
        else:
            store = DiskStore(geometry, key, axis, self._folder / key)
        count = store.size[axis]
        each = int(copies * 4 * np.prod(store.size) / count)
        halo += int(overhead / copies / 2)
        runs = self.runner.blocks(count, each, halo)
        largest = each * (runs[0].stop + 2 * halo)
        for _ in self.runner.map(partial(_fill, store, work), runs, progress, label, largest):
            pass
        return store

    def discard(self, store: Store) -> None:
        if isinstance(store, DiskStore):
            shutil.rmtree(store.folder, ignore_errors=True)

    def close(self) -> None:
        self.runner.close()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def digest(*parts: object) -> str:
    """A short name for whatever `parts` describe."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _fill(store: Store, work: Callable[[slice], Array], run: slice) -> None:
    store.put(run, work(run))


def _sliced(volume: Volume, inlines: slice) -> Array:
    block = np.array(volume.read(inlines).transpose(2, 0, 1), order="C")
    mark_live_zeros(block)
    return block
