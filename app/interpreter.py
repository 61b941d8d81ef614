"""Keeps Python itself from stalling the window while threads work."""

import gc
import sys

from PySide6.QtCore import QObject, QTimer

_SWITCH_INTERVAL = 0.0002  # s
_COLLECTION_INTERVAL = 100  # ms
_MOST_OBJECTS = 20_000  # that a collection goes through in a few milliseconds


def favour_the_window(owner: QObject) -> None:
    """One repaint takes the interpreter's lock hundreds of times, and must not wait 5 ms for each.

    Garbage is collected here, since a worker that did it would destroy widgets in the wrong thread.
    """
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.disable()
    gc.freeze()
    timer = QTimer(owner, interval=_COLLECTION_INTERVAL)
    timer.timeout.connect(_collect_if_due)
    timer.start()


def collect_everything() -> None:
    """Slow enough to be felt: for when a whole survey has been let go."""
    gc.unfreeze()
    _collect()


def _collect_if_due() -> None:
    if gc.get_count()[0] > gc.get_threshold()[0]:
        _collect()


def _collect() -> None:
    gc.collect()
    if len(gc.get_objects()) > _MOST_OBJECTS:  # new modules or compiled kernels, here to stay
        gc.freeze()
