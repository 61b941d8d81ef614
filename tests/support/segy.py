"""A SEG-Y writer that shares no code with the product, and can commit most of the usual sins."""

import numpy as np

TYPES = {1: "u4", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8"}
TYPES |= {10: "u4", 11: "u2", 12: "u8", 16: "u1"}


def make_cube(shape=(14, 19, 30), seed=0):
    """Whole numbers from 1 to 100 in size, which every signed format holds exactly."""
    random = np.random.default_rng(seed)
    return (random.integers(1, 101, shape) * random.choice([-1, 1], shape)).astype(np.float32)


def ibm_words(values):
    mantissa, exponent = np.frexp(np.abs(values).astype(np.float64))
    sixteens = -(-exponent.astype(np.int64) // 4)
    fraction = np.rint(np.ldexp(mantissa, 24 + exponent - 4 * sixteens)).astype(np.int64)
    words = (values < 0) * 2**31 + (sixteens + 64) * 2**24 + fraction
    return np.where(values == 0, 0, words).astype(np.uint32)


def text_block(lines=("MODELLED SURVEY",), encoding="cp037"):
    lines = [*lines, *[""] * (40 - len(lines))]
    return "".join(f"C{n:2} {line:76}" for n, line in enumerate(lines, 1)).encode(encoding)


def map_position(i, j, bins=(25.0, 12.5), azimuth=20.0):
    """X and Y of bins; inlines run `azimuth` degrees anticlockwise from east."""
    place = (bins[1] * j + 1j * bins[0] * i) * np.exp(1j * np.radians(azimuth))
    return 512_000 + place.real, 6_100_000 + place.imag


def write_segy(
    path,
    cube,
    *,
    bins=None,
    lines=(189, 193),
    line_type="i4",
    first=(300, 1200),
    steps=(1, 1),
    xy=(181, 185),
    position=map_position,
    code=5,
    order=">",
    header=None,
    binary=None,
    text=None,
    extended=b"",
    trailer=b"",
):
    """`bins` lists the flat index of each trace's bin, in file order.

    `header` and `binary` map a byte to (type, values); values may be a function of (i, j).
    """
    count = cube.shape[2]
    bins = np.arange(cube.shape[0] * cube.shape[1]) if bins is None else np.ravel(bins)
    i, j = np.divmod(bins, cube.shape[1])
    wanted = {1: ("i4", np.arange(len(bins)) + 1), 29: ("i2", 1)}
    wanted |= {115: ("u2", count % 2**16), 117: ("u2", 2000)}
    if xy:
        x, y = np.rint(100 * np.array(position(i, j)))
        wanted |= {71: ("i2", -100), xy[0]: ("i4", x), xy[1]: ("i4", y)}
    for byte, start, step, index in zip(lines or (), first, steps, (i, j), strict=False):
        wanted[byte] = line_type, start + step * index
    rows = np.zeros((len(bins), 240 + count * int(TYPES[code][1])), np.uint8)
    for byte, (kind, values) in (wanted | (header or {})).items():
        _put(rows, byte, kind, order, values(i, j) if callable(values) else values)
    samples = cube[i, j]
    rows[:, 240:].view(order + TYPES[code])[:] = ibm_words(samples) if code == 1 else samples

    head = np.frombuffer((text or text_block()) + bytes(400), np.uint8)[None].copy()
    wanted = {3217: ("u2", 2000), 3221: ("u2", count % 2**16), 3225: ("i2", code)}
    wanted |= {3255: ("i2", 1), 3501: ("u1", 1), 3505: ("i2", len(extended) // 3200)}
    for byte, (kind, value) in (wanted | (binary or {})).items():
        _put(head, byte, kind, order, value)
    with path.open("wb") as file:
        for part in (head.data, extended, rows.data, trailer):
            file.write(part)
    return path


def _put(rows, byte, kind, order, values):
    if kind == "ibm":
        kind, values = "u4", ibm_words(np.asarray(values))
    rows[:, byte - 1 : byte - 1 + int(kind[1])].view(order + kind)[:, 0] = values


def only(cube, bins):
    """The cube with every other bin dead."""
    live = np.isin(np.arange(cube.shape[0] * cube.shape[1]), bins)
    return cube * live.reshape(*cube.shape[:2], 1)


def trace_headers(path, samples, width=4, start=3600):
    return np.fromfile(path, np.uint8)[start:].reshape(-1, 240 + width * samples)[:, :240]
