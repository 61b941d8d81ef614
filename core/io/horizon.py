"""Horizons: picks from a text file, as a time for every trace of a survey."""

import hashlib
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..declarations import Settings, declare
from ..errors import DefootprintError
from ..geometry import Geometry

_COLUMNS = (1, 1000)


@dataclass(frozen=True, kw_only=True)
class HorizonOptions(Settings):
    """Overrides of what is inferred from a horizon file. Columns of numbers count from 1."""

    inline_column: int | None = declare(
        None, "Inline column", "The column of inline numbers.", range=_COLUMNS
    )
    crossline_column: int | None = declare(
        None, "Crossline column", "The column of crossline numbers.", range=_COLUMNS
    )
    x_column: int | None = declare(None, "X column", "The column of eastings.", range=_COLUMNS)
    y_column: int | None = declare(None, "Y column", "The column of northings.", range=_COLUMNS)
    z_column: int | None = declare(
        None, "Z column", "The column of times or depths.", range=_COLUMNS
    )
    z_unit: str | None = declare(
        None, "Z unit", "The unit of the picks.", choices=("ms", "s", "m", "ft", "km")
    )
    z_down: str | None = declare(
        None, "Z downwards", "The sign of picks below the datum.", choices=("positive", "negative")
    )
    null: float | None = declare(
        None, "Null value", "Marks a missing pick, besides the usual ones such as −999.25."
    )
    decimal: str | None = declare(
        None, "Decimal mark", "How fractions are written.", choices=("point", "comma")
    )
    name: str | None = declare(None, "Horizon name", "Which one, in a file that holds several.")


@dataclass(frozen=True, eq=False)
class Horizon:
    """A time or depth for every trace, indexed (inline, crossline), in the volume's unit."""

    times: NDArray[np.float64]
    #: What was detected or assumed on reading, a sentence each.
    notes: tuple[str, ...] = ()
    path: Path | None = None

    def __post_init__(self) -> None:
        times = np.array(self.times, np.float64, order="C")
        if times.ndim != 2 or not times.size or not np.isfinite(times).all():
            raise DefootprintError(
                "A horizon is a grid of times indexed (inline, crossline), with no gaps."
            )
        times.flags.writeable = False
        object.__setattr__(self, "times", times)

    @cached_property
    def fingerprint(self) -> str:
        """Text that changes whenever the times do."""
        return hashlib.sha256(self.times.data).hexdigest()[:20]


def read_horizon(
    path: str | os.PathLike[str], geometry: Geometry, options: HorizonOptions | None = None
) -> Horizon:
    """The horizon in a text file, on the grid of `geometry`."""
    inline, crossline, z = np.loadtxt(path, usecols=(0, 1, 2), unpack=True)
    times = np.full(geometry.shape[:2], z.mean())
    for i, j, time in zip(inline, crossline, z, strict=True):
        times[geometry.inlines.nearest(i), geometry.crosslines.nearest(j)] = time
    return Horizon(times, path=Path(path))
