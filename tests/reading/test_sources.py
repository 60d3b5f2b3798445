"""Compression, archives, several files, standard input, Parquet, progress and Ctrl-C."""

import bz2
import gzip
import io
import lzma
import sys
import threading

import pandas as pd
import pytest
from tables import PACKINGS, listed, read, read_rows, refusal, small_chunks, tarred, zipped

from mlcliq.cli import main
from mlcliq.reading import file_input

TEXT = b"t u v\n10 ann bob\n20 bob cy\n"
ROWS = [(10, "ann", "bob"), (20, "bob", "cy")]


class Pipe(io.RawIOBase):
    """Cannot seek, and hands out a few bytes at a time."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def read(self, size=-1):
        return self.data.read(min(size, 11))


@pytest.mark.parametrize("packing", PACKINGS)
def test_packing_is_known_by_content(packing, tmp_path, monkeypatch):
    data = PACKINGS[packing](TEXT)
    (path := tmp_path / "misnamed.csv").write_bytes(data)
    monkeypatch.setattr(sys, "stdin", Pipe(data))
    assert read(path) == read([str(path)]) == read(["-"]) == read(data) == ROWS


@pytest.mark.parametrize("packing", list(PACKINGS)[1:])
def test_every_cut_of_a_packed_file_is_refused(packing):
    data = PACKINGS[packing](TEXT)
    for size in range(12, len(data)):
        assert "cut off or damaged" in refusal(data[:size])


def test_a_tar_cut_between_members_is_refused():
    assert "cut off" in refusal(tarred({"a.txt": TEXT, "b.txt": TEXT})[:1024])


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize(
    "members",
    [
        {"edges.csv": b"# source, target, time\nann,bob,10\nbob,cy,20\n",
         "nodes.csv": b"# index, name, age\n0,ann,7\n", "gprops.csv": b"# prop_name, value\nx,y\n"},
        {"net/README.net": b"Cite 1 2 3\n", "net/meta.net": b"code: 1 2\n",
         "net/ent.net.name": b"ann\n",
         "net/out.net": b"% asym positive\n% 2 3 3\nann bob 1 10\nbob cy 1 20\n"},
        {"readme.html": b"<html>", "__MACOSX/._a.txt": b"\0\5", "a.txt": b"10 ann bob\n",
         "pupils.txt": b"ann 3B F\nbob 3B M\n", "citation_2.txt": b"20 bob cy", "empty.txt": b""},
    ],
)  # fmt: skip
def test_an_archive_gives_its_links_and_nothing_else(pack, members):
    assert read(pack(members)) == ROWS


def test_a_folder_is_an_archive(tmp_path):
    (tmp_path / "README").write_text("1 of 3")
    assert "holds no table of links, only README" in refusal(tmp_path)
    (tmp_path / "links.txt").write_bytes(TEXT)
    assert read(tmp_path) == ROWS


def test_an_error_names_the_member_and_its_line():
    archive = zipped({"a.txt": TEXT, "b.txt": TEXT + b"soon a b\n"})
    assert "the input:b.txt, line 4" in refusal(archive)
    assert "workbook" in refusal(zipped({"[Content_Types].xml": b""}))


def files(*texts):
    return [io.StringIO(text) for text in texts]


def test_several_files_are_one_table():
    assert read(files("t u v\n10 1 2\n", "dst,src,time\nx,1,0.5\n")) == [
        (10, "1", "2"),
        (0.5, "1", "x"),
    ]
    assert read(files("u v t\n1 2 3\n", "2 3 1\n")) == [(3, 1, 2), (1, 2, 3)]
    assert "same roles" in refusal(files("t u v\n1 a b\n", "start end u v\n1 2 a b\n"))
    assert 'columns="t,u,v" or columns="u,v,t"' in refusal(files("1 a b\n", "a b 1\n"))


def test_paths_that_cannot_be_read(tmp_path):
    assert "absent.txt: No such file" in refusal(tmp_path / "absent.txt")
    assert "is a URL" in refusal(["s3://bucket/links.csv"])
    assert "StringIO" in refusal(["t u v\n1 a b\n"])


def test_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame(ROWS, columns=["time", "src", "dst"]).assign(other=[[1], [2]])
    frame[:1].to_parquet(tmp_path / "a.parquet")
    frame[1:].set_index("time").to_parquet(tmp_path / "b.parquet")
    whole = frame.to_parquet()
    assert read(tmp_path) == read(Pipe(whole)) == ROWS
    assert read(frame[:0].to_parquet()) == []
    assert "cut off or damaged" in refusal(whole[:-20])
    frame.assign(src=["ann", None]).to_parquet(tmp_path / "c.parquet")
    assert "c.parquet, row 1: u is missing" in refusal(tmp_path)


def test_progress_reaches_the_size_of_the_file(tmp_path, capsys):
    (path := tmp_path / "links.gz").write_bytes(gzip.compress(TEXT))
    assert listed(read_rows(path, progress=True)) == ROWS
    assert "reading: 100%" in capsys.readouterr().err


def test_an_interrupt_leaves_no_thread():
    class Interrupted(Pipe):
        def read(self, size=-1):
            if self.data.tell() > 2000:
                raise KeyboardInterrupt
            return super().read(size)

    before = threading.active_count()
    with small_chunks(), pytest.raises(KeyboardInterrupt):
        read(Interrupted(b"t u v\n" + b"1 2 3\n" * 1000))
    assert threading.active_count() == before


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_every_stream_of_a_packed_file_counts(pack):
    first, second = pack(TEXT), pack(b"30 ann cy\n")
    assert read(first + bytes(4) + second + bytes(8) + second) == ROWS + [(30, "ann", "cy")] * 2
    assert "cut off or damaged" in refusal(first + b"x" + second[1:], skip_bad=True)


def test_tar_files_in_a_row_are_all_read():
    assert read(tarred({"a.txt": TEXT}) + tarred({"b.txt": TEXT})) == ROWS * 2


def test_a_damaged_parquet_page_is_refused():
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame(ROWS, columns=list("tuv"))
    whole = frame.to_parquet(compression=None, write_page_checksum=True)
    assert "damaged" in refusal(whole.replace(b"ann", b"anx", 1))


@pytest.mark.parametrize(
    "output", ["cliques.csv", "cliques.jsonl.gz", "cliques.parquet", "cliques/"]
)
def test_earlier_output_is_no_input(output, tmp_path):
    pytest.importorskip("pyarrow")
    (tmp_path / "links.txt").write_bytes(TEXT)
    assert main(["find", str(tmp_path), "--delta", "15", "-o", f"{tmp_path}/{output}"]) == 0
    assert read(tmp_path) == ROWS


def test_output_never_replaces_a_file_of_the_input_folder(tmp_path, capfd):
    (tmp_path / "links.txt").write_bytes(TEXT)
    command = ["find", str(tmp_path), "--delta", "15", "-o"]
    assert main([*command, str(tmp_path / "out.txt")]) == 0
    assert "move it before" in capfd.readouterr().err
    assert [main([*command, str(tmp_path / name)]) for name in ("out.txt", "links.txt")] == [2, 2]
    assert (tmp_path / "links.txt").read_bytes() == TEXT


def test_input_that_outgrows_the_memory_is_named(monkeypatch, tmp_path):
    (path := tmp_path / "huge.gz").write_bytes(
        gzip.compress(b"t u v\n" + b"1 2 3\n" * 4_000_000, 1)
    )
    monkeypatch.setattr(file_input, "available_memory", lambda: 1 << 20)
    assert "huge.gz does not fit in memory" in refusal(path)
