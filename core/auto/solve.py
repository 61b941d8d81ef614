"""Step 5: fit d = (1 + gain)·s(t − delay) + added noise to one brick.

Each pass measures what is left, refits the three terms in turn, and takes them off again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..edits import drawn_masks
from ..volume import Array
from .attributes import Attributes
from .detection import Pattern, still_there
from .evidence import AMPLITUDE, DELAY, GAIN, Evidence, sampled
from .peaks import Peaks
from .plane import Cells, Plane, Spectra, plane_of
from .regression import Times
from .ridges import Band
from .traces import REACH, extend, restored
from .tuning import Tuning

PASSES = 3

_NEGLIGIBLE = 0.003  # of the amplitude: data with no noise has patterns this weak from rounding
_TOGETHER = 4  # slices transformed at a time: they stay in the cache

Fit = Callable[[Spectra], Spectra]


@dataclass(frozen=True)
class Footprint:
    """`noise` is all that is to be taken off. Gain, and delay in samples, are held at nodes."""

    noise: Array
    gain: Array
    delay: Array


def solve(
    padded: Array, times: NDArray, spacing: int, pattern: Pattern, tuning: Tuning, passes: int
) -> Footprint:
    """The footprint in a `normalised` brick, whose samples are at `times`."""
    data, attributes = padded[REACH:-REACH], Attributes(padded, spacing)
    plane, count = plane_of(data.shape[1:]), len(data)
    node_times = times[np.minimum(spacing * np.arange(len(attributes.gain)), count - 1)]
    gain, delay, added = (_Term(plane, at, tuning) for at in (node_times, node_times, times))
    if len(pattern.peaks):
        peaks = Peaks(pattern.peaks, plane, tuning)
        for term, per_node in ((gain, 1), (delay, 1), (added, spacing)):
            term.include(peaks.cells, partial(peaks.fit, smoothing=1.5 * per_node))
    bands = {r: band for r in pattern.ridges if (band := Band(r.angle, plane, tuning)).usable}
    for ridge, band in bands.items():
        for term, attribute in ((gain, GAIN), (delay, DELAY)):
            if ridge.seen_in[attribute]:
                term.include(band.cells, band.fit_vertical)
    waiting = [ridge for ridge in bands if ridge.seen_in[AMPLITUDE]]

    gains, delays = np.zeros((2, *attributes.gain.shape), np.float32)
    quiet, rest = padded.copy(), np.empty_like(padded)  # without added noise; without any
    for number in range(passes):
        if number:
            attributes.measure(extend(rest))
        for term, seen, nodes in (
            (gain, attributes.gain, gains),
            (delay, attributes.delay, delays),
        ):
            for where, slices in term.refit(seen.__getitem__):
                nodes[where] = slices
        restored(quiet, gains, delays, spacing, rest[REACH:-REACH])
        if not (added.fits or waiting):
            continue
        attributes.look_at(extend(rest))
        # What gain and delay have yet to explain would be taken for added noise.
        if waiting and (number >= min(1, passes - 1) or not (gains.any() or delays.any())):
            left = Evidence.of([attributes.amplitude(sampled(count))], attributes.alive)
            for band in (bands[ridge] for ridge in waiting if still_there(left, ridge, tuning)):
                fit = partial(band.fit_added, smoothing=2.5 * spacing)
                added.include(band.cells, partial(fit, steepest=attributes.steepest()))
            waiting = []
        for where, slices in added.refit(attributes.amplitude):
            run = slice(where[0], where[-1] + 1)
            np.subtract(data[run], slices * (data[run] != 0), out=quiet[REACH:][run])
        if added.fits:
            restored(extend(quiet), gains, delays, spacing, rest[REACH:-REACH])
    noise = np.subtract(data, rest[REACH:-REACH], out=rest[REACH:-REACH])
    if np.linalg.norm(noise) < _NEGLIGIBLE * np.linalg.norm(data):
        noise[:] = gains[:] = delays[:] = 0
    return Footprint(noise, gains, delays)


class _Term:
    """Gain, delay or added noise: a sum of models, each of which has some cells of kx-ky."""

    def __init__(self, plane: Plane, times: NDArray, tuning: Tuning) -> None:
        self._plane, self._times, self._protected = plane, times, tuning.protected
        self.fits: list[Fit] = []
        self._cells: list[Cells] = []
        self._parts: list[Spectra] = []

    def include(self, cells: Cells, fit: Fit) -> None:
        if len(cells):
            self.fits.append(fit)
            self._cells.append(cells)
            self._parts.append(np.zeros((len(self._times), len(cells)), np.complex64))

    def refit(self, divergence: Callable[[Times], Array]) -> Iterator[tuple[Times, Array]]:
        """Fit again, given the attribute of what is left. Yields the term's slices in runs."""
        if not self.fits:
            return
        count, plane = len(self._times), self._plane
        runs = np.split(np.arange(count), range(_TOGETHER, count, _TOGETHER))
        left = [np.empty_like(part) for part in self._parts]
        scales = [1 / plane.laplacian.take(cells) for cells in self._cells]
        for run in runs:
            spectra = plane.forward(divergence(run)).reshape(len(run), -1)
            for values, cells, scale in zip(left, self._cells, scales, strict=True):
                values[run] = spectra.take(cells, axis=1) * scale
        for number, (fit, cells) in enumerate(zip(self.fits, self._cells, strict=True)):
            before = self._parts[number]
            left[number] += before
            self._parts[number] = after = self._allowed(fit(left[number]), cells)
            for values, others in zip(left[number + 1 :], self._cells[number + 1 :], strict=True):
                _, here, there = np.intersect1d(cells, others, True, return_indices=True)
                values[:, there] -= after[:, here] - before[:, here]
        for run in runs:
            spectra = np.zeros((len(run), plane.kx.size), np.complex64)
            for spectrum, index in zip(spectra, run, strict=True):
                for part, cells in zip(self._parts, self._cells, strict=True):
                    spectrum[cells] += part[index]
            yield run, plane.reverse(spectra.reshape(len(run), *plane.kx.shape))

    def _allowed(self, part: Spectra, cells: Cells) -> Spectra:
        if self._protected:
            kx, ky = self._plane.kx.take(cells), self._plane.ky.take(cells)
            for values, time in zip(part, self._times, strict=True):
                values *= 1 - drawn_masks(self._protected, time, kx, ky)[1]
        return part
