"""The options of the two prestack tools."""

from dataclasses import dataclass

from ..declarations import Settings, declare
from ..errors import DefootprintError

_SPEEDS = (10, 50_000)
_BYTES = (1, 237)


@dataclass(frozen=True, kw_only=True)
class GatherOptions(Settings):
    """Where a file of gathers keeps its geometry. None means the standard place, or detect."""

    shot_byte: int | None = declare(
        None, "Shot byte", "Trace-header byte of the shot number. auto tries 9.", range=_BYTES
    )
    channel_byte: int | None = declare(
        None, "Channel byte", "Byte of the channel number. auto tries 13.", range=_BYTES
    )


@dataclass(frozen=True, kw_only=True)
class GroundRollSettings(Settings):
    """Velocities are in the file's length unit per second."""

    slow_velocity: float = declare(
        1000.0, "Slow edge", "Group velocity of the end of the ground roll.", range=_SPEEDS
    )
    fast_velocity: float = declare(
        1700.0, "Fast edge", "Group velocity of the start of the ground roll.", range=_SPEEDS
    )
    high_cut: float = declare(
        50.0, "High cut", "Nothing above this frequency changes.", unit="Hz", range=(2, 5000)
    )
    phase_velocity: float = declare(
        1500.0, "Phase velocity", "Linear moveout at this speed flattens the roll.", range=_SPEEDS
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.slow_velocity >= self.fast_velocity:
            raise DefootprintError("slow_velocity must be below fast_velocity. Swap the two.")


@dataclass(frozen=True, kw_only=True)
class ExtrapolationSettings(Settings):
    cables: int = declare(2, "New cables", "Cables added on each side.", range=(1, 20))
    method: str = declare(
        "non-uniform",
        "Method",
        "non-uniform uses the true receiver positions. uniform is Gulunay's method as published.",
        choices=("non-uniform", "uniform"),
    )
