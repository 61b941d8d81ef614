"""SEPlib and AASPI .H, and Madagascar .rsf: a header of text that names a file of samples."""

from .file import SepAxis, SepFile
from .volume import SepVolume
from .write import SepOutput, sep_output, sep_sizes, write_sep

__all__ = [
    "SepAxis",
    "SepFile",
    "SepOutput",
    "SepVolume",
    "sep_output",
    "sep_sizes",
    "write_sep",
]
