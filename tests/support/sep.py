"""SEPlib files written and read without the project's own code."""

import shlex

import numpy as np


def cube(shape=(4, 5, 30), seed=0):
    return np.random.default_rng(seed).standard_normal(shape).astype(np.float32)


def write_h(path, values, extra="", dtype=">f4"):
    n3, n2, n1 = values.shape
    values.astype(dtype).tofile(f"{path}@")
    text = f"n1={n1} d1=0.004 unit1=s\nn2={n2} n3={n3}\nin='{path}@'\n{extra}\n"
    path.write_text(text, encoding="utf-8")
    return path


def write_headers(path, **columns):
    """Trace headers for `path`. Returns the line that its header needs."""
    rows = np.stack(np.broadcast_arrays(*columns.values()), -1).reshape(-1, len(columns))
    rows.astype(">i4").tofile(f"{path}@@@")
    keys = (
        f'hdrkey{n}="{key}" hdrtype{n}="scalar_int" hdrfmt{n}="xdr_int"\n'
        for n, key in enumerate(columns, 1)
    )
    text = f"n1={len(columns)} n2={len(rows)} in=/gone/{path.name}@@@\n" + "".join(keys)
    path.with_name(f"{path.name}@@").write_text(text, encoding="utf-8")
    return f"hff=/gone/{path.name}@@"


def read_h(path):
    """The header's values, and the array that it names."""
    words = shlex.split(path.read_text(encoding="utf-8"))
    values = dict(word.split("=", 1) for word in words if "=" in word)
    dtype = {"xdr_float": ">f4", "native_float": "<f4", "xdr_int": ">i4"}
    samples = np.fromfile(path.parent / values["in"], dtype[values.get("data_format", "xdr_int")])
    return values, samples.reshape([int(values[n]) for n in ("n3", "n2", "n1") if n in values])
