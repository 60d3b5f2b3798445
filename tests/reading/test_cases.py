"""Whole inputs through the command: small cases, and public files as they are published."""

import json
import shlex
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import mlcliq
from mlcliq.cli import main

CASES = [
    case
    for path in sorted(Path(__file__).parent.glob("*.toml"))
    for case in tomllib.loads(path.read_text("utf-8"))["case"]
]


def comparable(start, end, nodes):
    times = [pd.Timestamp(t) if isinstance(t, str) and t[0] != "P" else t for t in (start, end)]
    return (*times, sorted(map(str, nodes)))


@pytest.mark.parametrize("case", CASES, ids=[case["why"] for case in CASES])
def test_small_case(case, tmp_path, capfd):
    texts = case.get("folder") or {case.get("name", "links.txt"): case["text"]}
    for name, text in texts.items():
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(case.get("encoding", "utf-8")))
    command = ["count", "--json"] if "counts" in case else ["find", "--format", "jsonl"]
    source = tmp_path if "folder" in case else path
    status = main([*command, "-q", str(source), *shlex.split(case.get("args", ""))])
    out, err = capfd.readouterr()
    if "error" in case or (status and "or_error" in case):
        assert (status, out) == (2, "")
        assert all(word in err for word in case.get("error") or case["or_error"]), err
        return
    assert status == 0, err
    assert all(word in err for word in case.get("warns", [])), err
    assert not any(word in err for word in case.get("silent", [])), err
    if "counts" in case:
        counts = map(json.loads(out).get, ["links", "max_degree", "cliques", "max_size"])
        assert list(counts) == case["counts"]
    else:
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


def test_samples_every_20_seconds_need_exclusive_ends(data, caplog):
    path, options = data / "primaryschool.csv.gz", {"delta": 20, "min_size": 3}
    closed = mlcliq.maximal_cliques(path, **options).to_frame()
    assert (len(closed), (closed["start"] == closed["end"]).sum()) == (14_988, 6_802)
    assert "half_open=True" in caplog.text
    caplog.clear()
    assert mlcliq.count_cliques(path, half_open=True, **options).cliques == 14_988 - 6_802
    assert "half_open=True" not in caplog.text


def test_classes_of_a_school_become_attributes(data):
    stream = mlcliq.read(data / "primaryschool.csv.gz", columns="t,u,v,u.class,v.class", delta=0)
    sizes = stream.attributes["class"].value_counts()
    assert (sizes.sum(), len(sizes), sizes["Teachers"]) == (242, 11, 10)
