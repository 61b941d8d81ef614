"""One HTML file that shows what a run found, what it removed, and how it was set."""

import base64
import os
import platform
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from importlib import resources
from importlib.metadata import version
from pathlib import Path

import jinja2
import numpy as np
from matplotlib.figure import Figure

from ..compute.progress import Progress
from ..declarations import Settings
from ..edits import EDIT_KINDS
from ..geometry import Axis, Geometry
from ..io.safe import check_target, whole_file
from ..parameters import STEPS
from ..volume import Array, Volume
from ..workflow import Workflow
from . import figures, verdicts
from .measure import measure
from .results import Measurement
from .settings import MeasureSettings
from .spectra import slice_spectrum

_TITLES = {"input": "Before", "filtered": "After", "noise": "Removed"}
_LIBRARIES = ("defootprint", "numpy", "scipy", "numba", "matplotlib")
_CLIP = 99  # percentile of the input's live magnitudes at which the grey scale ends
_CLOSE_UP = 160  # bins: a survey over twice as wide hides its footprint on a page
_SPECTRUM_REACH = 6  # samples on each side
_MOST_PICTURES = 11

#: The section that it belongs in, its caption, and the picture.
_Drawing = tuple[str, str, Figure]


@dataclass(frozen=True)
class _Row:
    label: str
    key: str
    value: str
    changed: bool


def write_report(
    workflow: Workflow,
    path: str | os.PathLike[str],
    *,
    settings: MeasureSettings | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> None:
    """Run what is needed, measure the result, and write the report. It needs no other file.

    `settings` gives line spacings that are known.
    """
    progress = progress or Progress()
    inputs = [*workflow.seismic.files, *(workflow.attribute.files if workflow.attribute else ())]
    if workflow.horizon and workflow.horizon.path:
        inputs.append(workflow.horizon.path)
    check_target(Path(path), inputs=inputs, overwrite=overwrite)
    workflow.run(7, progress)
    volumes = {_TITLES[name]: volume for name, volume in workflow.volumes().items()}
    measurement = measure(
        {title: volumes[title] for title in ("Before", "After")},
        settings,
        resources=workflow.workspace.runner.resources,
        progress=progress,
    )
    pictures: dict[str, list[tuple[str, str]]] = {}
    for number, (section, caption, figure) in enumerate(_drawings(volumes, measurement)):
        progress.report("Drawing the report", number / _MOST_PICTURES)
        encoded = base64.b64encode(figures.png(figure)).decode("ascii")
        pictures.setdefault(section, []).append((caption, encoded))
    page = _template().render(pictures=pictures, **_text(workflow, measurement))
    with whole_file(path, inputs=inputs, overwrite=overwrite, size=len(page)) as part:
        part.write_text(page, encoding="utf-8", errors="replace")  # file names need not be Unicode


def _template() -> jinja2.Template:
    source = resources.files("defootprint.resources").joinpath("report.html").read_text("utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(source)


def _drawings(volumes: Mapping[str, Volume], measurement: Measurement) -> Iterator[_Drawing]:
    grid = measurement.geometry
    caption = "Footprint against time. Values in the grey band are negligible."
    yield "curves", caption, figures.strengths(measurement)
    if measurement.lines:
        caption = (
            "Grid correlation, averaged over all slices. Footprint is a wave, and none is flat."
        )
        yield "curves", caption, figures.correlations(measurement)
    indexes = _shown_slices(measurement)
    first = volumes["Before"].time_slice(indexes[0])
    inline, crossline = (int(_fullest(np.count_nonzero(first, axis=axis))) for axis in (1, 0))
    along = {title: volume.inline(inline) for title, volume in volumes.items()}
    across = {title: volume.crossline(crossline) for title, volume in volumes.items()}
    clip = _clip(first, along["Before"], across["Before"])
    for index in indexes:
        images = {title: volume.time_slice(index) for title, volume in volumes.items()}
        where = f"{grid.times.value(index):g} {grid.time_unit}"
        worst = index == indexes[0] and measurement.volumes[0].rating != "none"
        caption = f"Slice at {where}{', where the footprint is strongest' * worst}."
        yield "slices", caption, figures.slices(images, grid.inlines, grid.crosslines, grid, clip)
        if index == indexes[0] and max(grid.shape[:2]) > 2 * _CLOSE_UP:
            rows, inlines = _around(inline, grid.inlines)
            columns, crosslines = _around(crossline, grid.crosslines)
            images = {title: image[rows, columns] for title, image in images.items()}
            figure = figures.slices(images, inlines, crosslines, grid, clip)
            yield "slices", f"Close-up of the slice at {where}.", figure
    figure = figures.sections(along, grid.crosslines, "Crossline", grid, clip)
    yield "sections", f"Inline {grid.inlines.value(inline):.10g}.", figure
    figure = figures.sections(across, grid.inlines, "Inline", grid, clip)
    yield "sections", f"Crossline {grid.crosslines.value(crossline):.10g}.", figure
    yield "spectra", *_spectra(volumes, indexes[0], grid)
    traces = {title: np.vstack([along[title], across[title]]) for title in volumes}
    caption = "Frequency spectra of the two sections."
    yield "spectra", caption, figures.frequencies(traces, grid)


def _spectra(volumes: Mapping[str, Volume], index: int, grid: Geometry) -> tuple[str, Figure]:
    near = range(grid.times.count)[
        max(0, index - _SPECTRUM_REACH) : index + _SPECTRUM_REACH + 1 : 2
    ]
    magnitudes = {name: slice_spectrum(map(v.time_slice, near)) for name, v in volumes.items()}
    caption = (
        f"kx-ky spectra from {grid.times.value(near[0]):g} to {grid.times.value(near[-1]):g}"
        f" {grid.time_unit}. Evenly spaced lines make spots, and uneven stripes make a ridge."
    )
    return caption, figures.spectra(magnitudes)


def _shown_slices(measurement: Measurement) -> list[int]:
    """The slice with the worst footprint, then one from each other third of the live slices."""
    change = measurement.volumes[1].change
    assert change is not None
    alive = np.flatnonzero(np.isfinite(change.curve))
    worst = int(alive[np.abs(alive - measurement.volumes[0].worst).argmin()])
    thirds = [part for part in np.array_split(alive, 3) if part.size and worst not in part]
    return [worst, *(int(part[len(part) // 2]) for part in thirds)]


def _fullest(live_counts: Array) -> np.intp:
    """The line nearest the middle among those that are nearly as long as the longest."""
    full = np.flatnonzero(live_counts >= 0.9 * live_counts.max())
    return full[np.abs(full - len(live_counts) // 2).argmin()]


def _around(index: int, axis: Axis) -> tuple[slice, Axis]:
    count = min(_CLOSE_UP, axis.count)
    start = min(max(0, index - count // 2), axis.count - count)
    return slice(start, start + count), replace(axis, start=axis.value(start), count=count)


def _clip(*images: Array) -> float:
    values = np.concatenate([image[image != 0] for image in images])
    return float(np.percentile(np.abs(values), _CLIP))


def _text(workflow: Workflow, measurement: Measurement) -> dict[str, object]:
    seismic, parameters, grid = workflow.seismic, workflow.parameters, measurement.geometry
    before, after = measurement.volumes
    assert after.change is not None
    declarations = parameters.declarations()
    rows = [row for row in _rows(parameters, grid) if parameters.applies(row.key)]
    kinds = {kind: name for name, kind in EDIT_KINDS.items()}
    return {
        "name": seismic.path.name if seismic.path else "Unnamed volume",
        "date": datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        "method": parameters.method,
        "before": before.rating,
        "after": after.rating,
        "energy_removed": after.change.rms**2 / 100,
        "findings": workflow.summary(6),
        "layout": verdicts.layout(measurement),
        "verdicts": {
            v.name: verdicts.verdict(measurement, n) for n, v in enumerate((before, after))
        },
        "table": verdicts.table(measurement),
        "steps": [
            (step, workflow.summary(step.number), own)
            for step in STEPS[:6]
            for own in [[row for row in rows if declarations[row.key].step == step.number]]
        ],
        "edits": [(kinds[type(edit)], _rows(edit, grid)) for edit in parameters.edits],
        "survey": _survey(workflow, grid),
        "notes": [*seismic.notes, *(workflow.horizon.notes if workflow.horizon else ())],
        "text_header": getattr(seismic, "text_header", "").rstrip(),
        "versions": {name: version(name) for name in _LIBRARIES}
        | {"Python": platform.python_version(), "System": platform.system()},
    }


def _rows(settings: Settings, grid: Geometry) -> list[_Row]:
    rows = []
    for key, declared in settings.declarations().items():
        value = getattr(settings, key)
        unit = grid.time_unit if declared.unit == "ms" else declared.unit
        text = "none" if value == () else declared.text(value)
        text += f" {unit}" if unit and value not in (None, ()) else ""
        rows.append(_Row(declared.label, key, text, value != declared.default))
    return rows


def _survey(workflow: Workflow, grid: Geometry) -> dict[str, str]:
    sources = {
        "Seismic": workflow.seismic,
        "Attribute": workflow.attribute,
        "Horizon": workflow.horizon,
    }
    facts = {name: str(s.path or "in memory") for name, s in sources.items() if s is not None}
    axes = {"Inlines": grid.inlines, "Crosslines": grid.crosslines}
    for name, axis in (axes | {verdicts.time_label(grid): grid.times}).items():
        facts[name] = f"{axis.start:.10g} to {axis.last:.10g} by {axis.step:.10g} ({axis.count})"
    if grid.placement is not None:
        facts["Bins"] = "{:.4g} × {:.4g} {}".format(*grid.bin_size, grid.length_unit)
    return facts
