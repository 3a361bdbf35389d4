import gzip
import os
import subprocess
import sys

import pytest

import genomator_core as gt
from tests.factories import read
from tests.processes import limited
from tests.reading.oddities import CLEAN, HEADER, LINES, zipped

MEGABYTE = 2**20


@pytest.mark.parametrize("variable", ["BYTES", "LINE_BYTES", "PEOPLE", "SITES", "GENOTYPES"])
def test_each_limit_names_itself_and_the_way_round(variable, monkeypatch):
    monkeypatch.setenv(f"GENOMATOR_MAX_{variable}", "11")
    with pytest.raises(gt.InputError, match=f"over the limit of 11 .*--region.*GENOMATOR_MAX_{variable}"):
        read(CLEAN)


def test_an_archive_is_refused_by_its_declared_size(monkeypatch):
    monkeypatch.setenv("GENOMATOR_MAX_BYTES", "1e5")
    with pytest.raises(gt.InputError, match="bytes after decompression"):
        read(zipped(a_vcf=b"#" * MEGABYTE))


# Each is a start, and a megabyte that is repeated to four gigabytes.
OVERSIZED = {
    "one endless line": (HEADER, "0" * MEGABYTE, "bytes in one line"),
    "endless header": ("##fileformat=VCFv4.2\n", ("##" + "x" * 1021 + "\n") * 1024, "bytes in one line or header"),
    "blank lines": (HEADER, "\n" * MEGABYTE, "blank lines"),
    "comments": (HEADER, "#\n" * (MEGABYTE // 2), "comment lines"),
    "too many genotypes": (HEADER, LINES[5] * (MEGABYTE // len(LINES[5])), "genotypes"),
    "too many people": (HEADER.rstrip() + "\tx" * 2_000_000 + "\n", LINES[5], "people"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize("kind", OVERSIZED)
def test_an_oversized_file_is_refused_within_a_memory_cap(kind, tmp_path):
    start, filler, limit = OVERSIZED[kind]
    path = tmp_path / "large.vcf.gz"
    path.write_bytes(gzip.compress(start.encode()) + gzip.compress(filler.encode()) * 4096)
    result = subprocess.run(
        limited("DATA", 1000 * MEGABYTE, [sys.executable, "-m", "genomator_app.cli", "inspect", path]),
        capture_output=True,
        text=True,
        timeout=200,
        env=os.environ | {"GENOMATOR_MAX_GENOTYPES": "1e6", "OPENBLAS_NUM_THREADS": "1"},
    )
    assert result.returncode == 2
    assert "over the limit" in result.stderr and limit in result.stderr and "Traceback" not in result.stderr
