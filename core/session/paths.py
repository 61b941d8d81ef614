"""Paths as a session holds them: relative, with forward slashes, and good on any system."""

import os
from pathlib import Path, PureWindowsPath


def path_from(text: str, folder: Path) -> Path | None:
    """The path that a session in `folder` means."""
    text = text.strip().replace("\\", "/")
    if not text:
        return None
    if text.startswith("~/"):
        return Path.home() / text[2:]
    if PureWindowsPath(text).is_absolute():
        return Path(text)
    if text.startswith(".."):
        folder = Path(os.path.realpath(folder))  # through a link, ".." is the target's parent
    return Path(os.path.normpath(folder / text))


def path_text(path: Path | None, folder: Path) -> str | None:
    """What a session in `folder` writes for `path`."""
    if path is None:
        return None
    if PureWindowsPath(path).is_absolute() and not path.is_absolute():
        return path.as_posix()  # of a Windows machine, and this is not one
    path = path.absolute()
    if path.is_relative_to(folder) and ".." not in path.parts:
        text = path.relative_to(folder).as_posix()
        return f"./{text}" if text.startswith("~") else text
    try:
        real = Path(os.path.realpath(path.parent), path.name)
        return Path(os.path.relpath(real, os.path.realpath(folder))).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def moved(path: Path, moves: list[tuple[Path, Path]]) -> Path:
    """The first of `moves` is known to have happened, and the rest are guesses."""
    for number, (old, new) in enumerate(moves):
        if path.is_relative_to(old):
            candidate = new / path.relative_to(old)
            if number == 0 or (not exists(path) and exists(candidate)):
                return candidate
    return path


def exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (pathlib raises on a share that is out of reach)
