"""The command line, run in this process."""

import io
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

import pytest

from defootprint.app.cli import main


@dataclass
class Finished:
    status: int
    out: str
    err: str


def command(*words):
    """Any exception that the command lets out fails the test, as it would be a traceback."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(word) for word in words])
    return Finished(stop.value.code or 0, out.getvalue(), err.getvalue())
