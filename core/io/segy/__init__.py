"""SEG-Y: any file as a list of traces, and a stacked one as a volume."""

from .fields import Field
from .file import SegyFile
from .volume import SegyVolume

__all__ = ["Field", "SegyFile", "SegyVolume"]
