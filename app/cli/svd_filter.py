"""`defootprint svd-filter`: Margrave's filter on every time slice."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...core.qc.settings import SvdSettings
from .common import (
    Overwrite,
    SessionFile,
    flags_of,
    import_flags,
    load_session,
    progress_bar,
    resource_flags,
    say,
)


@import_flags
@resource_flags
@flags_of(SvdSettings, "chosen")
def svd_filter(
    source: Annotated[Path, typer.Argument(metavar="IN", help="The volume to filter.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The filtered volume.")],
    *,
    noise: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write what was removed too.")
    ] = None,
    session_file: SessionFile = None,
    overwrite: Overwrite = False,
    chosen: dict[str, Any],
    options: dict[str, Any],
    resources: dict[str, Any],
) -> None:
    """Smooth each slice with Margrave's SVD and wavenumber filter."""
    from ...core.io import read_volume
    from ...core.qc.svd import write_filtered

    session = load_session(session_file)
    settings, limits = session.svd.updated(chosen), session.resources.updated(resources)
    reading = session.seismic_options.updated(options)
    with progress_bar() as progress:
        write_filtered(
            read_volume(source, reading, progress=progress),
            target,
            settings,
            noise=noise,
            resources=limits,
            overwrite=overwrite,
            progress=progress,
        )
    for path in filter(None, (target, noise)):
        say(f"Wrote {path}")
