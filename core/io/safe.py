"""Outputs appear whole or not at all, and never in place of an input."""

import errno
import os
import platform
import re
import shutil
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..compute.resources import size_text
from ..errors import DefootprintError, OutputExistsError

PathLike = str | os.PathLike[str]


@contextmanager
def whole_file(
    path: PathLike, *, inputs: Iterable[Path] = (), overwrite: bool = False, size: int = 0
) -> Iterator[Path]:
    """Yields an empty temporary file beside `path`, which becomes `path` if the block succeeds.

    `size` is the free space needed, in bytes. Close the file before the block ends.
    """
    path, inputs = Path(path), tuple(inputs)
    check_target(path, inputs=inputs, overwrite=overwrite)
    check_space({path: size})
    with _writing(path):
        target = Path(os.path.realpath(path))  # a link to an earlier output stays a link
        part = _new_part(target)
        try:
            yield part
            _check_replaceable(path, inputs, overwrite)  # it may have appeared meanwhile
            if target.exists():
                _flush(part)
            part.replace(target)
        finally:
            with suppress(OSError):
                part.unlink()


def check_target(path: Path, *, inputs: Iterable[Path] = (), overwrite: bool = False) -> None:
    """Refuse a path that cannot be written, or must not be."""
    with _writing(path):
        _check_replaceable(path, inputs, overwrite)
        if not path.parent.is_dir():
            raise DefootprintError(
                f"The folder {path.parent} does not exist. Create it, or choose another."
            )
        target = Path(os.path.realpath(path))
        _new_part(target).unlink()  # permissions are known only by trying
        _remove_abandoned_parts(target)


def check_space(sizes: dict[Path, int]) -> None:
    """Refuse outputs of these sizes if those on any one disk do not fit there together."""
    needed: dict[int, int] = {}
    for path, size in sizes.items():
        with _writing(path):
            folder = Path(os.path.realpath(path)).parent
            disk, free = folder.stat().st_dev, shutil.disk_usage(folder).free
        needed[disk] = needed.get(disk, 0) + size
        if needed[disk] > free:
            raise DefootprintError(
                f"There is not enough free space in {folder}: {size_text(needed[disk])} is needed"
                f" and {size_text(free)} is free. Make room, or choose another folder."
            )


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths lead to one file, through links or not, and whether or not it exists."""
    try:
        return first.samefile(second)
    except OSError:
        a, b = (os.path.normcase(os.path.realpath(path)) for path in (first, second))
        return a == b


def _check_replaceable(path: Path, inputs: Iterable[Path], overwrite: bool) -> None:
    if any(same_file(path, Path(source)) for source in inputs):
        raise DefootprintError(
            f"{path} is the same file as an input, and inputs are never overwritten."
            " Choose another name for the output."
        )
    if not path.exists():
        return
    if not path.is_file():
        what = "a folder" if path.is_dir() else "not an ordinary file"
        raise DefootprintError(f"{path} is {what}. Give the name of a file to write.")
    if not overwrite:
        raise OutputExistsError(
            f"{path} already exists. Choose another name, or replace it with --overwrite."
        )


def _new_part(target: Path) -> Path:
    part = target.with_name(f"{_part_prefix(target)}{os.getpid()}-{uuid.uuid4().hex[:6]}.part")
    part.touch(exist_ok=False)
    return part


def _part_prefix(target: Path) -> str:
    """It stands for this computer too: a process of another cannot be seen to have ended."""
    return f"{target.name[:40]}.{zlib.crc32(platform.node().encode()):08x}-"


def _remove_abandoned_parts(target: Path) -> None:
    """A run that was killed while it wrote `target` left a file that may be as large."""
    pattern = re.compile(re.escape(_part_prefix(target)) + r"(\d{1,9})-[0-9a-f]{6}\.part")
    with suppress(OSError):
        for part in target.parent.glob("*.part"):
            if match := pattern.fullmatch(part.name):
                import psutil

                if not psutil.pid_exists(int(match[1])):
                    part.unlink()


def _flush(path: Path) -> None:
    """Wait for the disk, so that a power cut cannot take both the old file and the new."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = "the disk is full" if full else error.strerror or str(error)
        remedy = "Make room" if full else "Check that it is writable and not in use"
        raise DefootprintError(
            f"{path} cannot be written: {cause}. {remedy}, or choose another folder."
        ) from error
