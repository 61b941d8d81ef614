"""Trace headers as a table, from which a person can tell where the line numbers are."""

from dataclasses import dataclass

from . import fields
from .file import SegyFile


@dataclass(frozen=True)
class Row:
    """One field. `least` and `most` are those of a sample from the whole file."""

    byte: int
    bytes: str
    name: str
    least: int
    most: int
    first: list[int]


def header_table(file: SegyFile, traces: int) -> list[Row]:
    """The fields that are not zero throughout, with their values in the first `traces` traces."""
    sample = file.headers(file.sample())
    first = file.headers(range(min(traces, file.trace_count)))
    rows = []
    for field in fields.standard_fields():
        values, shown = field.read(sample, file.order), field.read(first, file.order)
        if values.any() or shown.any():
            span = int(values.min()), int(values.max())
            name = fields.NAMES.get(field, "")
            rows.append(Row(field.byte, str(field), name, *span, shown.tolist()))
    return rows
