"""Step 5: fit gain, delay and added noise to one brick."""

import numpy as np

from ..volume import Array
from .attributes import Attributes
from .detection import Pattern, Tuning
from .peaks import PeakModel
from .plane import plane_of
from .ridges import RidgeModel
from .traces import REACH, extend, slope, undo

PASSES = 3
LIN = 1
TRACE = None
PRIOR = 1


class Field:
    def __init__(self, index, pattern, plane, tuning, spacing, peaks):
        self.plane, self.index, self.spacing = plane, index, spacing
        self.models = [peaks] if peaks else []
        self.models += [RidgeModel(r.angle, plane, tuning) for r in pattern.ridges if r.fields[index]]
        self.parts = [0] * len(self.models)

    def update(self, div):
        if not self.models:
            return np.zeros_like(div)
        left = self.plane.forward(div)
        left /= self.plane.laplacian
        total = np.zeros_like(left)
        for i, model in enumerate(self.models):
            z = model.take(left) + self.parts[i]
            if isinstance(model, PeakModel):
                new = model.fit(z, self.spacing if self.index == 2 else 1)
            else:
                new = model.fit_added(z, self.spacing) if self.index == 2 else model.fit_vertical(z)
            if i + 1 < len(self.models):
                model.add(new - self.parts[i], left, -1)
            self.parts[i] = new
            model.add(new, total)
        return np.ascontiguousarray(self.plane.reverse(total))


def solve(padded: Array, spacing: int, pattern: Pattern, tuning: Tuning, attributes):
    data = padded[REACH:-REACH]
    plane = plane_of(data.shape[1:])
    peaks = PeakModel(pattern.peaks, plane, tuning) if len(pattern.peaks) else None
    fields = [Field(i, pattern, plane, tuning, spacing, peaks) for i in range(3)]
    held, rest = padded.copy(), padded.copy()
    alive = data != 0
    def restore():
        undo(held, gain, delay, 0, spacing, rest[REACH:-REACH]); extend(rest)
    for number in range(PASSES):
        if number:
            attributes = Attributes(rest, spacing, gain if LIN else None, attributes.keep if PRIOR else None)
        gain, delay = fields[0].update(attributes.gain), fields[1].update(attributes.delay)
        restore()
        attributes.data = rest[REACH:-REACH]
        slope(rest, attributes.slope)
        added = fields[2].update(attributes.amplitude()) * alive
        held[REACH:-REACH] = data - added
        extend(held)
        restore()
        if TRACE is not None: TRACE.append(rest[REACH:-REACH].copy() if number else rest[REACH:-REACH].copy())
    return gain, delay, added, attributes
