"""Whole inputs through the command: small cases, and public files as they are published."""

import json
import shlex
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import mlcliq
from mlcliq.cli import main

CASES = tomllib.loads(Path(__file__).with_name("reading_cases.toml").read_text("utf-8"))["case"]


def comparable(start, end, nodes):
    times = [pd.Timestamp(t) if isinstance(t, str) else t for t in (start, end)]
    return (*times, sorted(map(str, nodes)))


@pytest.mark.parametrize("case", CASES, ids=[case["why"] for case in CASES])
def test_small_case(case, tmp_path, capfd):
    path = tmp_path / case.get("name", "links.txt")
    path.write_bytes(case["text"].encode(case.get("encoding", "utf-8")))
    status = main(["find", "--format", "jsonl", str(path), *shlex.split(case.get("args", ""))])
    out, err = capfd.readouterr()
    if "error" in case:
        assert (status, out) == (2, "")
        assert all(word in err for word in case["error"]), err
    else:
        assert status == 0, err
        found = sorted(comparable(**json.loads(line)) for line in out.splitlines())
        assert found == sorted(comparable(start, end, n) for start, end, *n in case["cliques"])


@pytest.mark.parametrize(
    ("name", "delta", "links", "degree"),
    [
        ("ht2009_contact_list.dat.gz", 125, 6323, 14),
        ("highschool_2011.csv.gz", 3125, 3636, 34),
        ("hospital_lyon_contacts.dat.gz", 125, 7971, 12),
        ("sciencegallery_infectious_contacts.tgz", 3125, 44767, 43),
        ("CollegeMsg.txt.gz", 3125, 34116, 92),
        ("out.opsahl-ucsocial", 3125, 34116, 92),
        ("ia-contacts_hypertext2009.edges", 125, 6323, 14),
        ("ia-radoslaw-email.edges", 86400, 27697, 135),
        ("soc-sign-bitcoinotc.csv.gz", 604800, 23521, 144),
        ("baboons_proximity_data.txt.gz", "5min", 17815, 10),
        ("collegemsg.csv.gz", "1h", 33664, 98),
        ("international_results.csv", "30d", 45055, 10),
        ("tij_pres_LH10.txt.zip", 0, 150126, 13),
    ],
)
def test_public_file_needs_only_delta(data, name, delta, links, degree):
    stream = mlcliq.read(data / name, delta=delta)
    assert (len(stream), stream.max_degree) == (links, degree)


def test_public_file_with_durations_is_not_taken_for_contacts(data):
    path = data / "rennes-weighted-sorted.txt"
    with pytest.raises(mlcliq.InputError, match="u,v,start,duration"):
        mlcliq.read(path)
    assert len(mlcliq.read(path, columns="u,v,start,duration")) == 102716
