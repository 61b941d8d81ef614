"""CPU time to open, read and write SEG-Y, beside a plain copy of the same file.

python tests/benchmarks/files.py [FOLDER]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from defootprint.core.compute.store import SLICES, MemoryStore
from defootprint.core.io import read_volume, write_volume
from support.segy import make_cube, write_segy

SHAPE = (400, 700, 250)


def cpu_time(work, *arguments, **options):
    start = time.process_time()
    work(*arguments, **options)
    return time.process_time() - start


def copy(source, target):
    with source.open("rb") as old, target.open("wb") as new:
        while piece := old.read(2**19):
            new.write(piece)


def read_all(volume):
    for start in range(0, volume.shape[0], 6):
        volume.read(slice(start, start + 6))


def main(folder):
    cube = np.tile(make_cube((20, *SHAPE[1:])), (SHAPE[0] // 20, 1, 1))
    source, target = folder / "in.sgy", folder / "out.sgy"
    bins = np.arange(SHAPE[0] * SHAPE[1]).reshape(SHAPE[:2])
    result = None
    cases = {"IEEE": {}, "IBM": {"code": 1}, "int16": {"code": 3}, "by crossline": {"bins": bins.T}}
    print(f"{'':14}{'copy':>6}{'open':>6}{'read':>6}{'write':>6}   seconds of CPU")
    for name, quirks in cases.items():
        write_segy(source, cube, **quirks)
        volume = read_volume(source)
        if result is None:  # held by slices, as the steps leave it
            result = MemoryStore(volume.geometry, "result", SLICES)
            result.put(slice(0, SHAPE[2]), [cube.transpose(2, 0, 1)])
            result.seal()
        times = [cpu_time(copy, source, target), cpu_time(read_volume, source)]
        target.unlink()
        times += [cpu_time(read_all, volume), cpu_time(write_volume, result, target, like=volume)]
        target.unlink()
        print(f"{name:14}" + "".join(f"{seconds:6.2f}" for seconds in times))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else None) as scratch:
        main(Path(scratch))
