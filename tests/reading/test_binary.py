"""Compressed files and saved arrays give what the plain text gives."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import tracemalloc

import numpy as np
import pytest
from scipy.io import savemat

from semo_verify._base.errors import InputError, LimitError
from semo_verify.reading import limits, read_populations, read_runtimes

TIMES = [1200, 987, 5]
TEXT = b"1200\n987\n5\n"
each_packer = pytest.mark.parametrize(
    "pack",
    [gzip.compress, lambda data: lzma.compress(data, preset=0), bz2.compress],
    ids=["gzip", "xz", "bz2"],
)


def written(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def npy(values, dtype=None):
    return written(np.save, np.array(values, dtype))


def mat(**variables):
    return written(savemat, variables, do_compression=True)


@pytest.fixture
def read(monkeypatch):
    def read(data, reader=read_runtimes, **options):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return reader("-", **options)

    return read


@each_packer
def test_compressed_files_are_told_by_content(pack, read, tmp_path):
    (tmp_path / "front.txt").write_bytes(pack(b"1 5\n4 2\n"))
    assert read_populations(tmp_path / "front.txt")[0].points == ((1, 5), (4, 2))
    assert list(read(pack(npy(TIMES))).times) == TIMES
    assert list(read(pack(TEXT[:7]) + bytes(4) + pack(TEXT[7:]) + bytes(4)).times) == TIMES


@each_packer
def test_no_run_is_lost_to_a_damaged_archive(pack, read):
    whole = pack(TEXT)
    flipped = whole[:-8] + bytes([whole[-8] ^ 255]) + whole[-7:]
    for data in whole[:-3], flipped, whole + whole[:-3], whole + flipped, whole + b"junk" * 9:
        with pytest.raises(InputError, match=r"cut short|damaged"):
            read(data)


@each_packer
def test_the_limit_counts_unpacked_bytes(pack, read, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1100)
    assert len(read(pack(TEXT * 100)).times) == 300
    with pytest.raises(LimitError, match="unpacked size"):
        read(pack(TEXT * 100) + pack(b"7"))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: mat(x=np.frombuffer(data))])
def test_a_bomb_is_not_unpacked(pack, read, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 20_000)
    bomb = pack(bytes(8_000_000))
    tracemalloc.start()
    with pytest.raises(LimitError, match="unpacked size"):
        read(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000_000


MATRIX = np.column_stack([[1, 2, 3], TIMES])
ARRAYS = {
    "integers": (npy(TIMES, ">u2"), None),
    "floats": (npy(TIMES, "f4"), None),
    "row": (npy([TIMES]), None),
    "matrix": (npy(np.asfortranarray(MATRIX)), "2"),
    "records": (npy([("a", t) for t in TIMES], [("name", "U1"), ("runtime", int)]), None),
    "npz": (written(np.savez_compressed, seed=[1, 2, 3], runtime=TIMES), None),
    "mat 6": (written(savemat, {"t": np.array(TIMES, "i2")}, oned_as="column"), None),
    "mat 7": (mat(T10=np.array(TIMES, float), n=10, name="GSEMO"), None),
    "mat matrix": (mat(results=MATRIX), "2"),
    "named vector": (mat(a=[1, 2, 3, 4], b=TIMES), "b"),
    "named matrix": (mat(a=[1, 2, 3, 4], b=MATRIX), "b:2"),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_arrays_give_their_runtimes(read, name):
    data, column = ARRAYS[name]
    assert list(read(data, column=column).times) == TIMES


def test_arrays_hold_points_and_settings_too(read):
    assert read(npy([[1, 5], [4, 2]]), read_populations)[0].points == ((1, 5), (4, 2))
    assert read(mat(n=[4, 8, 4], runtime=TIMES), where=["n=4"]).times == (1200, 5)
    records = npy([("GSEMO", 7), ("SEMO", 9)], [("algorithm", "U6"), ("runtime", int)])
    assert read(records, where=["algorithm=semo"]).times == (9,)
    assert "transpose" in read(npy([range(20)] * 2), column="1").warnings[0]


def tar(file):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("runs.txt"))


REFUSED = {
    "pickled": npy([1, None]),
    "damaged npy": npy(TIMES)[:-1],
    "line 2.*finite": npy([1, np.nan]),
    "line 1.*whole": npy([1.5, 2]),
    "complex128": npy([1j, 2]),
    "2 x 2 x 2": npy(np.ones((2, 2, 2))),
    "no array": npy([]),
    "1, 2 with --column": npy(MATRIX),
    "version 7.3.*'-v7'": b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF",
    "damaged MAT": written(savemat, {"t": TIMES})[:-1],
    r"several arrays, 'a' \(4\), 'b' \(3 x 2\).*--column": mat(a=[1, 2, 3, 4], b=MATRIX),
    "1 'a', 2 'b' with --column": mat(a=TIMES, b=TIMES),
    "outside any struct": mat(results={"runtime": TIMES}),
    "line 3: name is 'b'": b"# name: a\n1\n# name: b\n2\n",
    "tar archive": written(tar),
}


@pytest.mark.parametrize("message", REFUSED)
def test_other_contents_are_refused_by_name(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])
