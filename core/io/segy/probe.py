"""Reading bytes and numbers from a SEG-Y file whose layout is not yet known."""

from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ..options import FORMAT_CODES, ImportOptions
from . import fields
from .fields import FILE_HEADER_SIZE, TRACE_HEADER_SIZE, Field
from .samples import Bytes, SampleFormat


@dataclass(frozen=True)
class Layout:
    format: SampleFormat
    sample_count: int
    start: int  # of the first trace
    header_size: int = TRACE_HEADER_SIZE
    trace_count: int = 0
    trailer_size: int = 0

    @property
    def trace_size(self) -> int:
        return self.header_size + self.sample_count * self.format.dtype.itemsize

    @property
    def end(self) -> int:
        return self.start + self.trace_count * self.trace_size


class Probe:
    """`label` is the file's own format code, and `code` is that or the user's."""

    def __init__(self, file: BinaryIO, name: str, options: ImportOptions) -> None:
        self.file, self.name, self.options = file, name, options
        self.notes: list[str] = []
        self.head = self.read(0, FILE_HEADER_SIZE)
        self.order = self._byte_order()
        self.label = self.number(fields.FORMAT_CODE)
        self.code = FORMAT_CODES.get(options.sample_format or "", self.label)

    def number(self, field: Field) -> int:
        return int(field.read(self.head, self.order))

    def trace_number(self, field: Field, at: int) -> int:
        return int(field.read(self.read(at, TRACE_HEADER_SIZE), self.order))

    def trace_header(self, layout: Layout, index: int) -> Bytes:
        return self.read(layout.start + index * layout.trace_size, TRACE_HEADER_SIZE)

    def read(self, at: int, size: int) -> Bytes:
        self.file.seek(at)
        return np.frombuffer(self.file.read(size), np.uint8)

    def _byte_order(self) -> str:
        if self.options.byte_order:
            return ">" if self.options.byte_order == "big" else "<"

        def doubt(order: str) -> tuple[bool, int]:
            code = int(fields.FORMAT_CODE.read(self.head, order))
            interval = int(fields.FILE_INTERVAL.read(self.head, order))
            return not 0 < code <= 16, interval % 250 != 0

        return min("><", key=doubt)
