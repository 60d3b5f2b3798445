"""Where output goes: whole or not at all, and never over the input."""

import contextlib
import errno
import io
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import commands
import pytest
from results import FILES, make

from mlcliq import InputError, read_cliques
from mlcliq.cliques import clique_arrays
from mlcliq.storage import parquet
from mlcliq.storage.output_files import check_output, whole_file
from mlcliq.storage.write_file import write_batches

TEXT = "0 1 0 1\n1 2 0 1\n0 2 0 1 2\n"
posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and permissions")

BATCH = clique_arrays(make())


def interrupted():
    yield BATCH
    raise KeyboardInterrupt


@pytest.mark.parametrize("name", FILES)
def test_an_earlier_file_survives_a_failed_run(tmp_path, name):
    (tmp_path / name).write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        write_batches(interrupted(), tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "earlier"}


def test_a_file_is_hidden_until_it_is_whole(tmp_path):
    name = "long" * 60
    with whole_file(tmp_path / name) as file:
        file.write(b"whole")
        assert [found[0] for found in os.listdir(tmp_path)] == ["."]
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "whole"}


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_is_open_elsewhere_loses_no_result(tmp_path, monkeypatch, refusals):
    attempts = iter(range(99))

    def as_on_windows(source, target, replace=os.replace):
        if next(attempts) < refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    for name in ("c.txt.gz", "c-1.txt.gz"):
        (tmp_path / name).write_text("earlier")
    monkeypatch.setattr(os, "replace", as_on_windows)
    is_kept = pytest.raises(PermissionError, match=r"another program.* kept as .*c-2\.txt\.gz")
    with is_kept if refusals > 2 else contextlib.nullcontext():
        make().write(tmp_path / "c.txt.gz")
    (result,) = (path for path in tmp_path.iterdir() if path.read_bytes() != b"earlier")
    assert result.name == ("c-2.txt.gz" if refusals > 2 else "c.txt.gz")
    assert list(read_cliques(result)) == list(make())


@posix
def test_permissions_and_symbolic_links(tmp_path):
    usual, new, link = (tmp_path / name for name in ("usual", "new", "link"))
    usual.touch()
    link.symlink_to(new)
    make()[:1].write(link)
    assert new.stat().st_mode == usual.stat().st_mode
    new.chmod(0o640)
    make().write(link)
    assert (link.is_symlink(), new.read_text(), new.stat().st_mode & 0o777) == (True, TEXT, 0o640)


@posix
def test_a_pipe_is_written_directly(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor(1) as pool:
        received = pool.submit((tmp_path / "pipe").read_text)
        make().write(tmp_path / "pipe")
    assert (received.result(), (tmp_path / "pipe").is_fifo()) == (TEXT, True)


@posix
def test_an_open_file_is_added_to(tmp_path):
    with open(tmp_path / "log", "w") as log:
        print("earlier", file=log, flush=True)
        make().write(f"/dev/fd/{log.fileno()}")
        print("later", file=log)
    assert (tmp_path / "log").read_text() == f"earlier\n{TEXT}later\n"


@posix
@pytest.mark.parametrize("alias", [os.link, os.symlink])
def test_the_input_is_refused_by_any_name(tmp_path, alias):
    (tmp_path / "in.txt").write_text("1 a b\n")
    alias(tmp_path / "in.txt", tmp_path / "out.txt")
    with pytest.raises(InputError, match=r"out\.txt is also the input"):
        check_output(tmp_path / "out.txt", None, [tmp_path / "missing", tmp_path / "in.txt"])


@pytest.mark.parametrize(
    ("name", "format", "message"),
    [
        ("c.txt", "xml", "format is 'xml'"),
        ("c.xlsx", None, r"no \.xlsx files"),
        ("c.csv.zip", None, r"no \.zip files"),
        ("c.parquet.gz", None, "compressed already"),
        ("missing/c.txt", None, "there is no folder"),
        (".", None, "is a folder"),
    ],
)
def test_a_bad_output_is_refused_before_the_search(tmp_path, name, format, message):
    batches = iter([BATCH])
    with pytest.raises(InputError, match=message):
        write_batches(batches, tmp_path / name, format)
    assert (len(list(batches)), os.listdir(tmp_path)) == (1, [])


def test_standard_output_without_bytes():
    with contextlib.redirect_stdout(io.StringIO()) as out:
        write_batches([BATCH], None)
    assert out.getvalue() == TEXT


def test_interrupted_parquet_on_standard_output_is_not_whole(tmp_path, capsysbinary, monkeypatch):
    monkeypatch.setattr(parquet, "ROW_GROUP", 2)
    write_batches([BATCH], None, "parquet")
    (tmp_path / "whole").write_bytes(capsysbinary.readouterr().out)
    assert list(read_cliques(tmp_path / "whole")) == list(make())
    with pytest.raises(KeyboardInterrupt):
        write_batches(interrupted(), None, "parquet")
    (tmp_path / "cut").write_bytes(capsysbinary.readouterr().out)
    with pytest.raises(InputError, match="not a whole Parquet file"):
        read_cliques(tmp_path / "cut")


@posix
@pytest.mark.parametrize("format", ["text", "parquet"])
def test_a_closed_pipe_ends_quietly(tmp_path, format):
    (tmp_path / "in.txt").write_text("".join(f"{t * t} {t} {t + 1}\n" for t in range(100_000)))
    command = [sys.executable, "-m", "mlcliq", "find", tmp_path / "in.txt", "--columns", "t,u,v"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*command, "--delta=0", "-q", "--format", format], **pipes) as process:
        assert process.stdout.read(4) in (b"0 0 ", b"PAR1")
        process.stdout.close()
        notes = [line for line in process.stderr if b"compiling" not in line]
    assert (process.returncode, notes) == (0, [])


@pytest.mark.parametrize("name", ["c.hif.json", "c.gexf", "c.csv", "c.txt.gz", "c.parquet"])
def test_a_write_that_finds_no_room_names_its_file(name, tmp_path):
    pytest.importorskip("resource")
    code = f"""
import mlcliq, resource
cliques = mlcliq.maximal_cliques(mlcliq.example())
cliques.write("whole-{name}")
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
cliques.write("{name}")
"""
    status, _, err = commands.run("-B", "-c", code, program=[sys.executable], cwd=tmp_path)
    assert (status, err.splitlines()[-1].endswith(f"too large: '{name}'")) == (1, True), err
    assert [path.name for path in tmp_path.iterdir()] == [f"whole-{name}"]
