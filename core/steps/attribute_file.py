"""An attribute that the user brings has to lie on the seismic's grid."""

from ..errors import DefootprintError
from ..geometry import Axis, Geometry
from ..volume import Volume

_SLACK = 0.1  # of a step: headers round the sample interval


def check_attribute(seismic: Volume, attribute: Volume) -> None:
    """Refuse an attribute whose inlines, crosslines or times differ from the seismic's.

    A bare cube has no line numbers or times of its own, so only its shape has to agree.
    """
    ours, theirs = _axes(seismic.geometry), _axes(attribute.geometry)
    bare = _is_bare(seismic) or _is_bare(attribute)
    for name, a, b in zip(("inlines", "crosslines", "samples"), ours, theirs, strict=True):
        apart = max(abs(a.start - b.start), abs(a.last - b.last)) > _SLACK * a.step
        if a.count != b.count or (apart and not bare):
            raise DefootprintError(
                f"The attribute does not match the seismic's geometry: it has {b.count} {name}"
                f"{'' if _is_bare(attribute) else _span(b)}, and the seismic has {a.count}"
                f"{'' if _is_bare(seismic) else _span(a)}. Export it on the same grid, or use a"
                " built-in attribute."
            )


def _axes(geometry: Geometry) -> tuple[Axis, Axis, Axis]:
    return geometry.inlines, geometry.crosslines, geometry.times


def _is_bare(volume: Volume) -> bool:
    headerless = volume.path is None or volume.path.suffix.lower() == ".npy"
    return headerless and _axes(volume.geometry)[:2] == _axes(Geometry.plain(volume.shape))[:2]


def _span(axis: Axis) -> str:
    return f" from {axis.start:.10g} to {axis.last:.10g}"
