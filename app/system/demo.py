"""The demo survey as a file, so that it behaves like any other."""

from importlib.metadata import version
from pathlib import Path

import platformdirs

from ...core.compute.progress import Progress
from ...core.errors import DefootprintError
from ...core.io import write_volume


def demo_file(progress: Progress) -> Path:
    """Made once, in the user's cache."""
    from ...core.synthetic.survey import demo_survey

    cache = platformdirs.user_cache_path("defootprint", appauthor=False)
    path = cache / f"demo-{version('defootprint')}" / "demo.sgy"
    if not path.exists():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise DefootprintError(
                f"The demo cannot be kept in {cache}: {error.strerror}. Run `defootprint demo"
                " --output FOLDER`, and open the survey that it writes."
            ) from error
        write_volume(demo_survey(), path, overwrite=True, progress=progress)
    return path
