import json

import numpy as np
import pytest
import segyio

from defootprint.core.io import ImportOptions, read_volume
from support.cli import command
from support.segy import make_cube, only, text_block, trace_headers, write_segy

CUBE = make_cube()
BINS = np.random.default_rng(0).permutation(266)[:240]


@pytest.fixture
def source(tmp_path):
    quirks = {"lines": (9, 21), "code": 1, "header": {109: ("i2", 400)}}
    text = text_block(["[bold]NORTH FIELD[/bold]"])
    return write_segy(tmp_path / "Überblick (final).SEGY", CUBE, bins=BINS, text=text, **quirks)


def test_info_shows_the_geometry_and_what_was_detected(source):
    out = command("info", source).out
    for words in ("IBM float", "300 to 313", "1200 to 1218", "400 to 458 ms", "bytes 9-12"):
        assert words in out
    assert "25 m between inlines, 12.5 m between crosslines; inlines run at 70°" in out
    assert "26 of the 266 bins have no trace" in out


def test_json_gives_options_that_read_the_same_volume(source):
    found = json.loads(command("info", source, "--json").out)
    assert found["shape"] == [14, 19, 30]
    assert found["samples"] == {"first": 400, "last": 458, "step": 2, "count": 30, "unit": "ms"}
    again = read_volume(source, ImportOptions(**found["import_options"]))
    assert again.geometry == read_volume(source).geometry


def test_flags_override_detection(source):
    flags = ["--inline-byte", 21, "--crossline-byte", 9]
    flags += ["--vertical-unit", "ft", "--sample-interval", 10]
    out = command("info", source, *flags).out
    assert "Inlines       1200 to 1218" in out
    assert "Depth         400 to 690 ft" in out


@pytest.mark.parametrize("name", ["info", "convert"])
def test_every_override_is_a_flag(name):
    out = command(name, "--help").out
    assert all("--" + key.replace("_", "-") in out for key in ImportOptions.declarations())


def test_headers_are_shown_of_a_file_that_is_refused(source):
    source.write_bytes(source.read_bytes()[:-10])
    refused = command("info", source)
    assert (refused.status, refused.out) == (1, "")
    assert "--allow-truncated" in refused.err
    out = command("info", source, "--headers").out
    assert "[bold]NORTH FIELD[/bold]" in out
    assert "9-12 Field record 300 313" in " ".join(out.split())


def test_convert_goes_through_every_format(source):
    for name in ("a.H", "b.rsf", "c.sgy", "d.npy"):
        assert command("convert", source, source.with_name(name)).status == 0
        source = source.with_name(name)
        assert json.loads(command("info", source, "--json").out)["shape"] == [14, 19, 30]
    np.testing.assert_array_equal(np.load(source), only(CUBE, BINS))
    with segyio.open(source.with_name("c.sgy")) as file:
        assert (file.ilines[0], file.xlines[0], file.samples[0]) == (300, 1200, 400)


def test_a_cube_takes_the_headers_of_its_survey(source):
    cube, target = source.with_name("cube.npy"), source.with_name("out.sgy")
    np.save(cube, -CUBE)
    assert command("convert", cube, target, "--like", source).status == 0
    np.testing.assert_array_equal(trace_headers(target, 30), trace_headers(source, 30))
    np.testing.assert_array_equal(read_volume(target).read(), only(-CUBE, BINS))
    np.save(cube, CUBE[1:])
    assert "shape" in command("convert", cube, target, "--like", source, "--overwrite").err


def test_standard_output_opens_in_segyio(source):
    target = source.with_name("standard.sgy")
    assert command("convert", source, target, "--standard").status == 0
    np.testing.assert_array_equal(segyio.tools.cube(target), only(CUBE, BINS))


def test_convert_replaces_only_when_asked_and_never_its_input(source):
    target = source.with_name("out.npy")
    target.write_bytes(b"earlier")
    assert "--overwrite" in command("convert", source, target).err
    assert target.read_bytes() == b"earlier"
    assert command("convert", source, target, "--overwrite").status == 0
    assert "same file" in command("convert", source, source, "--overwrite").err
