"""Which reader or writer a file gets."""

import itertools
import math
import re
from collections.abc import Iterable
from pathlib import Path

from ..compute.progress import Progress
from ..compute.resources import Resources
from ..errors import DefootprintError
from ..volume import Volume
from .errors import reading
from .npy import NpyVolume, write_npy
from .options import ImportOptions
from .safe import PathLike, check_space, check_target, same_file, whole_file
from .segy.new import check_storable
from .segy.volume import SegyVolume
from .segy.write import segy_size, write_segy

#: The format that each extension names, in any letter case.
FORMATS = {".sgy": "segy", ".segy": "segy", ".seg": "segy"}
FORMATS |= {".h": "sep", ".rsf": "sep", ".npy": "npy"}

_PACKED = {b"\x1f\x8b\x08": "gzip", b"PK\x03\x04": "zip", b"BZh9": "bzip2", b"7z\xbc\xaf": "7-Zip"}


def read_volume(
    path: PathLike, options: ImportOptions | None = None, *, progress: Progress | None = None
) -> Volume:
    """Open a volume; its samples are read when they are asked for.

    What was detected or assumed is in its `notes`. Raises `AmbiguousFileError` if one of `options`
    would settle how to read the file.
    """
    path, options = Path(path), options or ImportOptions()
    format = format_of(path)
    if format == "npy":
        return NpyVolume(path, options)
    if format == "sep":
        from .sep import read_sep

        return read_sep(path, options)
    return SegyVolume(path, options, progress)


def write_volume(
    volume: Volume,
    path: PathLike,
    *,
    like: Volume | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    resources: Resources | None = None,
) -> None:
    """Write in the format that the extension names. The file appears whole or not at all.

    Headers and geometry come from `like`, by default the volume itself.
    """
    path, like = Path(path), like or volume
    progress, resources = progress or Progress(), resources or Resources()
    if like.shape != volume.shape:
        raise DefootprintError(
            f"A volume of shape {volume.shape} cannot take the headers of one of {like.shape}."
        )
    format, inputs = _output_format(path), (*volume.files, *like.files)
    if format == "sep":
        from .sep import write_sep

        check_target(path, inputs=inputs, overwrite=overwrite)
        write_sep(volume, path, like=like, overwrite=overwrite, progress=progress)
        return
    with whole_file(path, inputs=inputs, overwrite=overwrite, size=_size(path, like)) as part:
        if format == "npy":
            write_npy(volume, part, progress, resources)
        else:
            write_segy(volume, part, like, progress, resources)


def check_outputs(
    paths: Iterable[PathLike], *, like: Volume, inputs: Iterable[Path] = (), overwrite: bool = False
) -> None:
    """Refuse now whatever `write_volume` would refuse at the end of a long run."""
    targets, inputs = [Path(path) for path in paths], (*inputs, *like.files)
    for first, second in itertools.combinations(targets, 2):
        # Names that differ only in case are one file on Windows and macOS.
        if same_file(first, second) or same_file(first, second.with_name(first.name)) * (
            first.name.casefold() == second.name.casefold()
        ):
            raise DefootprintError(
                f"Two outputs are the same file, {first}. Give each its own name."
            )
    for path in targets:
        check_target(path, inputs=inputs, overwrite=overwrite)
        if _output_format(path) == "segy" and not isinstance(like, SegyVolume):
            check_storable(like.geometry)
    check_space({path: _size(path, like) for path in targets})


def format_of(path: Path) -> str:
    """The format of an existing file, "segy", "sep" or "npy": by extension, then by content."""
    with reading(path):
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise DefootprintError(
                f"{path} is not an ordinary file. Save the volume to disk first."
            )
        with path.open("rb") as file:
            start = file.read(2**14)
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    if packer := next((name for magic, name in _PACKED.items() if start.startswith(magic)), None):
        raise DefootprintError(f"{path.name} is a {packer} archive, not SEG-Y. Unpack it first.")
    history = re.search(rb"(^|\s)n1=", start) and re.search(rb"(^|\s)in=", start)
    return FORMATS.get(path.suffix.lower()) or ("sep" if history else "segy")


def _output_format(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        raise DefootprintError(
            f"The extension of {path.name} names no format. End it in .sgy, .segy, .H, .rsf or .npy."
        )
    return FORMATS[path.suffix.lower()]


def _size(path: Path, like: Volume) -> int:
    return segy_size(like) if _output_format(path) == "segy" else 4 * math.prod(like.shape)
