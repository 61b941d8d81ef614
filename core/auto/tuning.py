"""What the fields of step 4 mean to this method. Wavenumbers are in cycles per trace."""

from dataclasses import dataclass
from typing import Self

from ..edits import MaskEdit, ProtectedZone
from ..parameters import Parameters

K_SIGNAL = 0.02  # the automatic value: slower changes of gain or delay are taken to be geology

_WIDEST = 10  # passes of niter beyond which the mask grows no more


@dataclass(frozen=True)
class Tuning:
    threshold: float  # power over its background that proves a peak
    k_signal: float
    window: tuple[int, int]  # mx and my
    peak_radius: float
    ridge_width: float  # to each side of the crest
    caution: float  # multiplies what is kept back as geology
    share: float  # of the model that is taken off
    protected: tuple[MaskEdit, ...]

    @classmethod
    def of(cls, chosen: Parameters) -> Self:
        caution, passes = 2 ** (1 - 2 * chosen.strength), min(chosen.niter, _WIDEST)
        return cls(
            threshold=chosen.threshold * caution,
            k_signal=K_SIGNAL if chosen.k_signal < 0 else chosen.k_signal,
            window=(chosen.mx, chosen.my),
            peak_radius=0.015 + 0.005 * passes,
            ridge_width=0.021 + 0.008 * passes,
            caution=caution,
            share=min(0.7 + 0.6 * chosen.strength, 1),
            protected=tuple(edit for edit in chosen.edits if isinstance(edit, ProtectedZone)),
        )
