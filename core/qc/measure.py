"""Measures the footprint of a volume, or of several results from one survey."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..compute.progress import Progress
from ..compute.resources import Resources
from ..compute.runner import Runner
from ..compute.workspace import Workspace
from ..errors import DefootprintError
from ..geometry import Geometry
from ..volume import Volume
from .grid import LAGS, Curve, Grid, Lines, Reading, wavenumber
from .maps import WindowMaps
from .peaks import find_peaks
from .results import Change, Measurement, Strength, VolumeMeasures
from .settings import MeasureSettings
from .slices import each_slice, is_sliced, sliced, task_bytes, windows
from .spacing import LONE, line_sets
from .stripes import ANGLES, StripeMeter

_LINE_LEVELS = (1.5, 5.0, 10.0)  # %
_STRIPE_LEVELS = (2.0, 3.5, 5.0)  # dB
_WINDOW = 12  # samples in one task, and in one reading of the stripes
_SMOOTHING = 25  # samples over which strength is taken
_PERSISTENCE = 73  # samples over which footprint must last to be told from geology
_ENOUGH_TILES = 36
_SIGNIFICANT = 8.0  # times the power that geology gives by chance


@dataclass(frozen=True)
class _Readings:
    """Everything that is read off a volume. Arrays have time on their first axis."""

    grids: list[Reading]
    stripes: Curve  # in the amplitude and in the gain, by angle
    tiles: Curve  # from which the stripes were read
    products: Curve  # Σ own², Σ own·first


def measure(
    volumes: Volume | Mapping[str, Volume],
    settings: MeasureSettings | None = None,
    *,
    resources: Resources | None = None,
    progress: Progress | None = None,
) -> Measurement:
    """Grid correlations, footprint strength against time, and differences from the first volume.

    `volumes` is one volume, or several by name. Whatever `settings` leaves open is estimated from
    the first, and serves for all.
    """
    if isinstance(volumes, Volume):
        volumes = named([volumes])
    if not volumes:
        raise DefootprintError("There is no volume to measure.")
    settings, progress = settings or MeasureSettings(), progress or Progress()
    (first_name, source), *others = volumes.items()
    geometry = source.geometry
    for name, other in others:
        check_same_grid(name, other.geometry, first_name, geometry)
    copies = min(2, sum(not is_sliced(volume) for volume in volumes.values()))
    with Workspace(source, resources, copies=copies) as workspace:
        runner = workspace.runner
        first = sliced(source, workspace, progress)
        lines = line_sets(geometry, settings, partial(find_peaks, first, runner, progress))
        readings = [_read(first, None, lines, runner, progress)]
        if not readings[0].products.any():
            raise DefootprintError(
                f"Every sample in {first_name} is zero. Check how it was exported."
            )
        lone = [one.name for one in lines] == [LONE]
        if lone and not _line_strength(readings[0].grids[0]).significant:
            # The highest point of a ridge, as of sail lines that are only roughly even.
            lines, readings = (), [replace(readings[0], grids=[])]
        for _, other in others:
            if is_sliced(other):
                readings.append(_read(other, first, lines, runner, progress))
            else:
                store = workspace.load(other, progress)
                readings.append(_read(store, first, lines, runner, progress))
                workspace.discard(store)
                del store  # before the next one takes its room
    angle = _stripe_angle(readings[0].stripes, geometry, settings.stripe_azimuth)
    measures = [
        VolumeMeasures(
            name,
            tuple(grid.correlation for grid in own.grids),
            tuple(_line_strength(grid) for grid in own.grids),
            _stripe_strength(own.stripes[..., angle], own.tiles),
            _change(readings[0], own, settings.match_amplitude) if number else None,
        )
        for number, (name, own) in enumerate(zip(volumes, readings, strict=True))
    ]
    azimuth = geometry.wave(math.cos(ANGLES[angle]), math.sin(ANGLES[angle]))[1]
    return Measurement(geometry, lines, azimuth, tuple(measures))


def named(volumes: Sequence[Volume]) -> dict[str, Volume]:
    """Each under the name of its file, with its folder or a number if that is not enough."""
    paths = [volume.path or Path("volume") for volume in volumes]
    found: dict[str, Volume] = {}
    for number, (path, volume) in enumerate(zip(paths, volumes, strict=True), 1):
        shared = any(other.name == path.name and other != path for other in paths)
        name = str(Path(*path.parts[-2:])) if shared else path.name
        found[f"{name} ({number})" if name in found else name] = volume
    return found


def check_same_grid(name: str, grid: Geometry, first_name: str, first: Geometry) -> None:
    """Refuse to compare volumes whose samples are not at the same places.

    A cube with no headers, such as a .npy file, needs only the same shape.
    """
    headerless = Geometry.plain(first.shape) in (grid, first)
    for label in ("inlines", "crosslines", "times"):
        own, wanted = getattr(grid, label), getattr(first, label)
        if own.count != wanted.count or not (headerless or np.allclose(own.values, wanted.values)):
            what = "samples" if label == "times" else label
            raise DefootprintError(
                f"{name} has {own.count} {what} from {own.start:g} to {own.last:g}, but"
                f" {first_name} has {wanted.count} from {wanted.start:g} to {wanted.last:g}."
                " Export both on the same grid to compare them."
            )


def _read(
    volume: Volume, first: Volume | None, lines: Sequence[Lines], runner: Runner, progress: Progress
) -> _Readings:
    grids = [Grid(volume.shape[:2], one.wavenumber, LAGS * one.bins) for one in lines]
    work = partial(_read_window, volume, first, grids)
    runs = windows(volume.shape[2], _WINDOW)
    parts = list(runner.map(work, runs, progress, "Measuring", 2 * task_bytes(volume, 10)))
    by_grid = zip(*(part.grids for part in parts), strict=True)
    return _Readings(
        [Reading(*map(np.concatenate, zip(*pieces, strict=True))) for pieces in by_grid],
        np.concatenate([part.stripes for part in parts]),
        np.concatenate([part.tiles for part in parts]),
        np.concatenate([part.products for part in parts]),
    )


def _read_window(volume: Volume, first: Volume | None, grids: list[Grid], run: slice) -> _Readings:
    shape = volume.shape[:2]
    in_amplitude, in_gain, maps = StripeMeter(shape), StripeMeter(shape), WindowMaps(shape)
    firsts = each_slice(first, run) if first else iter(())
    readings, products = [], []
    for values in each_slice(volume, run):
        in_amplitude.add(values)
        maps.add(values)
        readings.append([grid.read(values) for grid in grids])
        pair = values, next(firsts, values)
        products.append([np.einsum("ij,ij", values, other, dtype=np.float64) for other in pair])
    in_gain.add(maps.gain())
    heights = [in_amplitude.heights(), in_gain.heights()]
    by_grid = zip(*readings, strict=True)
    return _Readings(
        [Reading(*map(np.stack, zip(*slices, strict=True))) for slices in by_grid],
        np.where(np.array(products)[:, :1, None] > 0, heights, np.nan),
        np.full(len(products), in_amplitude.tiles, float),
        np.array(products),
    )


def _line_strength(grid: Reading) -> Strength:
    """The rms of what repeats with the lines, less what geology gives at the decoys.

    Gain keeps its phase down the traces, so it is stacked; added noise does not. They overlap on a
    flat reflector, so the larger of the two is taken and not their sum.
    """
    weight = np.where(grid.live > 0, grid.live, np.nan)[:, None, None]  # little, in a mute

    def powers(length: int) -> tuple[Curve, Curve]:
        total = _running_mean(weight, length)
        gain = (np.abs(_running_mean(weight * grid.gain, length)) / total) ** 2
        added = _running_mean(weight * np.abs(grid.added) ** 2, length) / total
        both = np.stack([gain, added]).sum(2)
        return both[..., 0], both[..., 1:].mean(-1)

    power, chance = powers(_SMOOTHING)
    curve = 100 * np.sqrt(np.maximum(power - chance, 0).max(0))
    power, chance = powers(_PERSISTENCE)
    return Strength(curve, "%", _LINE_LEVELS, bool((power > _SIGNIFICANT * chance).any()))


def _stripe_angle(heights: Curve, geometry: Geometry, azimuth: float | None) -> int:
    if azimuth is not None:
        kx, ky = wavenumber(geometry, 1, azimuth)
        return round(math.atan2(ky, kx) / ANGLES[1]) % len(ANGLES)
    lasting = np.maximum(_running_mean(heights, _PERSISTENCE), 0)
    return int(np.nansum(lasting**2, axis=(0, 1)).argmax())


def _stripe_strength(heights: Curve, tiles: Curve) -> Strength:
    """The higher of the two ridges. With few tiles or samples, only a high one is significant."""
    few_tiles = np.clip(_ENOUGH_TILES / np.maximum(tiles, 1), 1, 3)
    few_samples = max(1, 3 * _WINDOW / len(heights)) ** 0.25
    needed = _STRIPE_LEVELS[0] * few_tiles * few_samples
    significant = bool((_running_mean(heights / needed[:, None], _PERSISTENCE) >= 1).any())
    curve = np.maximum(np.fmax.reduce(_running_mean(heights, _SMOOTHING), axis=1), 0)
    return Strength(curve, "dB", _STRIPE_LEVELS, significant)


def _change(first: _Readings, other: _Readings, match_amplitude: bool) -> Change:
    reference, (own, shared) = first.products[:, 0], other.products.T
    best_scale = float(shared.sum() / own.sum()) if own.any() else 1.0
    scale = best_scale if match_amplitude else 1.0
    energy = np.maximum(reference - 2 * scale * shared + scale**2 * own, 0)
    reference = np.where(reference > 0, reference, np.nan)
    curve = 100 * np.sqrt(_running_mean(energy, _WINDOW) / _running_mean(reference, _WINDOW))
    return Change(curve, 100 * math.sqrt(energy.sum() / np.nansum(reference)), scale, best_scale)


def _running_mean(values: NDArray, length: int) -> NDArray:
    """Down the first axis, skipping NaN and keeping it. Windows stay whole at the ends."""
    known = np.isfinite(values)
    length = min(length, len(values))
    centres = np.arange(len(values)).clip(length // 2, len(values) - (length + 1) // 2)
    total, count = (
        ndimage.correlate1d(part, np.ones(length), axis=0)[centres]
        for part in (np.where(known, values, 0), known.astype(float))
    )
    return np.where(known, total / np.maximum(count, 1), np.nan)
