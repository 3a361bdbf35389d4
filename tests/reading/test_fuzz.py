"""Damaged input either reads or is refused. HYPOTHESIS_PROFILE=long searches further."""

import gzip
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import genomator_core as gt
from genomator_app.dashboard.dials import Dials
from genomator_core.cohort.sites import parse_region
from genomator_core.metrics.analyses.populations import find_sites
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.labels import read_labels
from genomator_core.saved.exploration import Exploration
from genomator_core.saved.record import Record
from genomator_core.verdict.limits import Limit
from tests.factories import read, vcf_text
from tests.reading.oddities import CALLS, zipped
from tests.reading.test_reading import HAPT, LEGEND
from tests.saved.test_saved import STORED

SMALL = vcf_text(CALLS[:4, :3]).encode()
PIECES = [
    b"",
    b"\t",
    b"\n",
    b"\r",
    b" ",
    b",",
    b";",
    b":",
    b"|",
    b"/",
    b".",
    b'"',
    b"#",
    b"-1",
    b"0",
    b"9",
    b"99999999999",
    b"\xff",
    b"\0",
    b"\xc2\xb2",
    b"GT",
    b"null",
    b"[]",
    b"1e999",
    b"<",
    b"%",
]


@st.composite
def damaged(draw, content):
    content = bytearray(content)
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    for _ in range(draw(st.integers(1, 3))):
        start = int(random.integers(len(content) + 1))
        content[start : start + int(random.choice([0, 1, 1, 1, 3, 10_000], p=[0.3, 0.2, 0.2, 0.15, 0.1, 0.05]))] = draw(
            st.sampled_from(PIECES) | st.binary(min_size=1, max_size=1)
        )
    return bytes(content)


def survives_a_round_trip(**contents):
    try:
        cohort = gt.read_cohort(
            [InputFile.in_memory(name.replace("_", "."), content) for name, content in contents.items()], KEEP_ALL
        )
    except gt.InputError as error:
        return str(error).isprintable()
    if not len(cohort.sites):
        return bool(cohort.skipped)
    with tempfile.TemporaryDirectory() as folder:
        gt.write_cohort(cohort, Path(folder, "again.vcf"))
        again = gt.read_cohort(Path(folder, "again.vcf"), KEEP_ALL)
    return sorted(again.calls().tolist()) == sorted(cohort.calls().tolist())


@cache
def small_bcf():
    with tempfile.TemporaryDirectory() as folder:
        gt.write_cohort(read(SMALL), Path(folder, "a.bcf"))
        return gzip.decompress(Path(folder, "a.bcf").read_bytes())


@given(damaged(SMALL))
def test_vcf(content):
    assert survives_a_round_trip(a_vcf=content)


@given(st.data())
def test_bcf(data):
    assert survives_a_round_trip(a_bcf=data.draw(damaged(small_bcf())))


@given(damaged(gzip.compress(SMALL, mtime=0)) | damaged(zipped(a_hapt=HAPT)))
def test_archives(content):
    assert survives_a_round_trip(a=content)


@given(damaged(HAPT.encode()) | st.just(HAPT.encode()), damaged(LEGEND.encode()))
def test_hapt(rows, legend):
    assert survives_a_round_trip(a_hapt=rows, a_legend=legend)


@given(st.data())
def test_plink(data):
    parts = {
        "a_bed": b"\x6c\x1b\x01\x1b\xe4",
        "a_bim": b"1 a 0 5 C A\n1 b 0 9 G T\n",
        "a_fam": b"".join(b"F P%d 0 0 1 -9\n" % person for person in range(4)),
    }
    name = data.draw(st.sampled_from(sorted(parts)))
    assert survives_a_round_trip(**parts | {name: data.draw(damaged(parts[name]))})


@cache
def small_cohort():
    return read(SMALL)


@given(damaged(b'title\nsample,population,age\nP01,"Nord, Ost",3\nP02,Sud,4\nP03,Sud,5\n'))
def test_labels(content):
    with suppress(gt.InputError):
        labels = read_labels(InputFile.in_memory("a.csv", content), small_cohort())
        assert set(labels.by_person) | set(labels.unlabelled) == {"P01", "P02", "P03"}


@given(st.data())
def test_saved_files(data):
    kind, name = data.draw(st.sampled_from([(Exploration, "exploration-1.json"), (Record, "record-1.json")]))
    with suppress(gt.InputError):
        loaded = kind.load(InputFile.in_memory(name, data.draw(damaged((STORED / name).read_bytes()))))
        assert kind.load(InputFile.in_memory(name, loaded.to_json().encode())) == loaded


@given(st.text(max_size=20) | st.text("chr1X:-,; 09e.=%²", max_size=14) | st.floats().map(str))
def test_typed_text(text):
    dials, refusals = Dials().updated(dict.fromkeys(("n", "z", "count", "seed", "min_distance"), text))
    assert dials.settings and (dials != Dials() or refusals)
    for parse in (
        parse_region,
        lambda text: Limit.parse(f"copy_rate={text}"),
        lambda text: find_sites(small_cohort().sites, text),
    ):
        with suppress(gt.InputError):
            assert parse(text) is not None
