"""Samples that are not in the format that the binary header names."""

from dataclasses import replace

import numpy as np

from ..errors import AmbiguousFileError
from . import fields
from .probe import Layout, Probe
from .samples import IBM, IEEE, SampleFormat


def with_true_format(probe: Probe, layout: Layout, known: bool) -> Layout:
    """Catch IEEE labelled IBM, the reverse, and a label of the wrong size or of none."""
    if probe.options.sample_format:
        return layout
    room = layout.trace_size - layout.header_size
    stated = {probe.number(fields.FILE_SAMPLE_COUNT)}
    stated.add(probe.trace_number(fields.SAMPLE_COUNT, layout.start))
    widths = {room / count for count in stated if count} & {1, 2, 4, 8}
    width = layout.format.dtype.itemsize
    # With one count wrong, a ratio of two is more likely resampling than a wrong label.
    if len(stated) == 1 and widths - {width} and not probe.options.sample_count:
        width = int(widths.pop())
    mislabelled = not known or width != layout.format.dtype.itemsize
    code = None
    if width == 4 and (mislabelled or probe.code in (IBM, IEEE)):
        code = _float_kind(_some_words(probe, layout))
    elif known and mislabelled and probe.code in (IBM, IEEE) and width < 4:
        mislabelled = _float_kind(_some_words(probe, layout)) is None
    if code is None and mislabelled:
        raise AmbiguousFileError(
            f"The sample format code in {probe.name} is {probe.label}, which does not describe"
            f" its samples; they seem to have {width} bytes each. Give --sample-format."
        )
    if code is None or code == probe.code:
        return layout
    format = SampleFormat(code, probe.order)
    label = {IBM: "as IBM floats", IEEE: "as IEEE floats"}.get(probe.label, f"{probe.label}")
    probe.notes.append(
        f"Warning: the samples are labelled {label}, but their bits are those of"
        f" {format.name.upper()} floats, and they are read so. --sample-format overrides this."
    )
    return replace(layout, format=format, sample_count=room // 4)


def _some_words(probe: Probe, layout: Layout) -> np.ndarray:
    size = min(layout.trace_size - layout.header_size, 8000) // 4 * 4
    traces = np.unique(np.linspace(0, layout.trace_count - 1, 61).astype(np.int64))
    starts = layout.start + layout.header_size + traces * layout.trace_size
    return np.concatenate([probe.read(int(at), size) for at in starts]).view(probe.order + "u4")


def _float_kind(words: np.ndarray) -> int | None:
    """IBM or IEEE if the bits of these 4-byte floats leave no doubt, whatever their label.

    An IBM fraction's first hex digit is never 0, and is less often 8 or 9 than 6 or 7. In IEEE
    the same four bits start afresh at 0 and at 8, where they are commonest.
    """
    values, weights = np.unique(words[(words & 0xFFFFFF) != 0] & 0x7FFFFFFF, return_counts=True)
    if len(values) < 16:
        return None
    digits = np.bincount((values >> 20) & 15, weights, 16) / weights.sum()
    if 0.002 < digits[0] < 0.4 and digits[8:10].sum() > digits[6:8].sum():
        return IEEE
    powers = np.unique(values >> 24)
    varied = len(values) >= 64 and (np.diff(powers) == 1).any()
    return IBM if varied and digits[0] == 0 and digits[1] > 0.05 else None
