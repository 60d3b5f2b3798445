"""The four formats: what is written, and what comes back."""

import csv
import datetime
import gzip
import io
import json
import zoneinfo
from decimal import Decimal

import numpy as np
import pandas as pd
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from results import FILES, make

from mlcliq import InputError, read_cliques, write_cliques
from mlcliq.cliques import as_cliques, clique_arrays
from mlcliq.storage import parquet, spelling
from mlcliq.storage import write_lines as lines
from mlcliq.storage.write_file import write_batches
from mlcliq.times import MAX_TICK, Clock, as_floats

PARIS = zoneinfo.ZoneInfo("Europe/Paris")
NAMES = [
    *[
        "007",
        "7",
        "-7",
        "1.5",
        "1e5",
        "0",
        "true",
        "null",
        "NA",
        "",
        " ",
        "a b",
        "a,b",
        'a"b',
        "a'b",
    ],
    *["a\nb", "a\r\nb", "a\tb", "a\\b", "[a]", "{a}", "#a", "=1+1", ";=1", "é", "李", "a\u2028b"],
    *["a\x00b", "a\xa0b", "\ufeffa", "\N{GRINNING FACE}"],
]


def objects(values):
    return np.fromiter(values, object)


def typed(cliques):
    return [([(type(n), n) for n in c.nodes], type(c.start), c.start, c.end) for c in cliques]


def again(cliques, path):
    cliques.write(path)
    return read_cliques(path)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("written")


@pytest.mark.small
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("c.txt", '-3 40 007 "7"\n-3 40 007 "7" "a \\"b\\""\n'),
        ("c", '-3 40 007 "7"\n-3 40 007 "7" "a \\"b\\""\n'),
        (
            "c.CSV",
            'start,end,size,nodes\n-3,40,2,"[""007"", ""7""]"\n'
            '-3,40,3,"[""007"", ""7"", ""a \\""b\\""""]"\n',
        ),
        (
            "c.jsonl",
            '{"start": -3, "end": 40, "nodes": ["007", "7"]}\n'
            '{"start": -3, "end": 40, "nodes": ["007", "7", "a \\"b\\""]}\n',
        ),
    ],
)
def test_layout(tmp_path, name, text):
    cliques = make([-3, 40], objects(["007", "7", 'a "b"']))
    cliques.write(tmp_path / name)
    cliques.write(tmp_path / f"{name}.gz")
    assert (tmp_path / name).read_bytes() == text.encode()
    assert gzip.decompress((tmp_path / f"{name}.gz").read_bytes()) == text.encode()


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "labels",
    [
        objects(sorted(NAMES)),
        np.array(["1", "2", "3"]),
        np.array([-(2**63), -1, 2**63 - 1]),
        np.array([-(2**63) + 1, 0, 10**18 - 1, 10**18, 2**63 - 1]),
        np.array([1, 2**64 - 1], np.uint64),
        np.array([1, 2], np.int8),
        np.array([-1e300, 0.1, 2.0]),
        np.array([False, True]),
        objects([1, 2**70]),
        objects([1, 2.5, "1", "a"]),
        objects([(0, "a b"), (1, "]")]),
    ],
)
def test_nodes_come_back(tmp_path, name, labels):
    cliques = make(labels=labels)
    assert typed(again(cliques, tmp_path / name)) == typed(cliques)


@given(st.sets(st.text(max_size=5), min_size=2, max_size=8), st.sampled_from(FILES[:4]))
def test_any_names_come_back(folder, names, name):
    cliques = make(labels=objects(sorted(names)))
    assert typed(again(cliques, folder / name)) == typed(cliques)


def test_names_from_undecodable_bytes(tmp_path):
    cliques = make(labels=objects(["a", "caf\udce9"]))
    for name in FILES[:3]:
        assert typed(again(cliques, tmp_path / name)) == typed(cliques)
    with pytest.raises(InputError, match="not Unicode"):
        cliques.write(tmp_path / "c.parquet")


def test_other_nodes_are_written_as_names(tmp_path):
    cliques = make(labels=np.array(["2020-01-01", "2020-01-02"], "M8[D]"))
    for name in FILES[:4]:
        assert again(cliques, tmp_path / name).labels.tolist() == ["2020-01-01", "2020-01-02"]


@pytest.mark.parametrize("name", FILES[:4])
@pytest.mark.parametrize(
    ("ticks", "clock"),
    [
        ([-5, 0, 2**62 + 1], Clock()),
        ([-5, 0, 10, 125], Clock("decimal", 2)),
        ([1, 2], Clock("decimal", 0)),
        ([1_600_000_000_123_456, 4_000_000_000_000_001], Clock("decimal", 6)),
        ([1_600_000_000_123_456_789, 1_600_000_000_123_456_791], Clock("decimal", 9)),
        ([-1, 0, 86400, 10**11], Clock("datetime", 0)),
        ([-1, 1_600_000_000_123_456_789], Clock("datetime", 9)),
        ([0, 1500], Clock("datetime", 3, datetime.timezone(-datetime.timedelta(hours=3.5)))),
        ([1_600_000_000, 1_610_000_000], Clock("datetime", 0, PARIS)),
        ([-1500, 0, 90_000], Clock("timedelta", 3)),
    ],
)
def test_times_come_back_exactly(tmp_path, name, ticks, clock):
    cliques = make(ticks, clock=clock, half_open=True)
    back = again(cliques, tmp_path / name)
    assert typed(back) == typed(cliques)
    exact = [Decimal(tick).scaleb(-clock.digits) for tick in clique_arrays(cliques).end.tolist()]
    assert [
        Decimal(tick).scaleb(-clique_arrays(back).clock.digits)
        for tick in clique_arrays(back).end.tolist()
    ] == exact
    if name == "c.parquet":
        assert (clique_arrays(back).clock.kind, clique_arrays(back).clock.digits) == (
            clock.kind,
            clock.digits,
        )
        assert list(map(str, back.end)) == list(map(str, cliques.end))
        assert clique_arrays(back).half_open
    elif clock.zone is PARIS:  # summer and winter have different offsets
        assert clique_arrays(back).clock.zone == datetime.UTC
    else:
        assert clique_arrays(back).clock.zone == clock.zone


def test_parquet_keeps_the_name_of_the_zone(tmp_path):
    cliques = make(clock=Clock("datetime", 0, PARIS))
    assert str(again(cliques, tmp_path / "c.parquet").start.tz) == "Europe/Paris"


def test_a_zone_without_a_name_becomes_utc(tmp_path):
    cliques = make(clock=Clock("datetime", 0, datetime.timezone(datetime.timedelta(seconds=61))))
    assert list(again(cliques, tmp_path / "c.parquet")) == list(cliques)


def spelled(folder, ticks, clock):
    cliques = make(ticks, clock=clock)
    cliques.write(folder / "times.txt")
    return cliques, [line.split()[1] for line in (folder / "times.txt").read_text().splitlines()]


def tick_lists(low=-MAX_TICK, high=MAX_TICK):
    return st.lists(st.integers(low, high), min_size=2, max_size=20)


@pytest.mark.small
@given(tick_lists(), st.integers(0, 18))
def test_numbers_are_spelled_as_python_does(folder, ticks, digits):
    cliques, texts = spelled(folder, ticks, Clock())
    assert texts == list(map(str, cliques.end.tolist()))
    cliques, texts = spelled(folder, ticks, Clock("decimal", digits))
    expected = [
        f"{Decimal(tick).scaleb(-digits).normalize():f}"
        for tick in clique_arrays(cliques).end.tolist()
    ]
    assert texts == [text if "." in text else f"{text}.0" for text in expected]


@pytest.mark.small
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=20),
    st.integers(0, 2**32),
    st.sampled_from(FILES[:4]),
)
def test_floats_are_spelled_as_python_does(folder, values, seed, name):
    rng = np.random.default_rng(seed)
    ordinary = np.ldexp(rng.uniform(-1, 1, 100), rng.integers(-8, 56, 100))
    edges = np.ldexp(1.0, rng.integers(-8, 56, 3))
    values = np.r_[values, ordinary, ordinary.round(3), edges, np.nextafter(edges, 0)]
    cliques, texts = spelled(folder, *as_floats(values))
    assert texts == list(map(repr, cliques.end.tolist()))
    assert typed(again(cliques, folder / name)) == typed(cliques)


@pytest.mark.small
@given(
    tick_lists(-(10**18), 2 * 10**18),
    st.sampled_from([0, 3, 6, 9]),
    st.sampled_from([None, datetime.UTC, PARIS, zoneinfo.ZoneInfo("America/St_Johns")]),
)
def test_datetimes_are_spelled_as_python_does(folder, ticks, digits, zone):
    clock = Clock("datetime", digits, zone)
    cliques, texts = spelled(folder, [tick // 10 ** (9 - digits) for tick in ticks], clock)
    expected = []
    for time in cliques.end:
        local = time.tz_localize(None)
        offset = time.floor("s", ambiguous=bool(time.dst())).isoformat()[19:]
        expected.append(local.isoformat() + offset)
    assert texts == expected


@given(tick_lists(-(10**13), 10**13))
def test_the_calendar_holds_for_any_year(folder, ticks):
    cliques, texts = spelled(folder, ticks, Clock("datetime", 0))
    assert np.array(texts, "M8[s]").view(np.int64).tolist() == clique_arrays(cliques).end.tolist()
    assert (read_cliques(folder / "times.txt").end == cliques.end).all()


@pytest.mark.small
def test_timedeltas_are_iso_durations(folder):
    cliques, texts = spelled(folder, [-9000, -1500, 0, 10_000], Clock("timedelta", 3))
    assert texts == ["-PT1.5S", "PT0S", "PT10S", "PT10S"]
    assert (pd.to_timedelta(texts) == cliques.end).all()


@pytest.mark.small
@pytest.mark.parametrize("name", FILES)
def test_batches_and_buffers_leave_no_seam(tmp_path, monkeypatch, name):
    cliques = make(range(50), objects(["a", "b" * 700, "c" * 200_000]))
    monkeypatch.setattr(spelling, "BUFFER", 16)
    monkeypatch.setattr(lines, "PIECE", 7)
    monkeypatch.setattr(parquet, "ROW_GROUP", 9)
    batches = iter([cliques[:0], cliques[:1], cliques[1:30], cliques[:0], cliques[30:]])
    write_batches(map(clique_arrays, batches), tmp_path / name)
    assert list(read_cliques(tmp_path / name)) == list(cliques)


@pytest.mark.parametrize("name", FILES)
def test_no_cliques(tmp_path, name):
    assert len(again(make()[:0], tmp_path / name)) == 0


@pytest.mark.parametrize("format", ["text", "csv", "jsonl", "parquet"])
def test_the_format_overrides_the_extension(tmp_path, format):
    make().write(tmp_path / "c.json", format=format)
    assert list(read_cliques(tmp_path / "c.json")) == list(make())


def test_other_tools_open_the_files(tmp_path):
    cliques = make([0, 10**7], objects(sorted(NAMES)), Clock("datetime", 0, PARIS))
    nodes = [list(clique.nodes) for clique in cliques]
    for name in FILES[:4]:
        cliques.write(tmp_path / name)
    table = pd.read_csv(tmp_path / "c.csv")
    assert table["nodes"].map(json.loads).tolist() == nodes
    assert pd.to_datetime(table["end"], utc=True).tolist() == cliques.end.tolist()
    rows = (tmp_path / "c.jsonl").read_text("utf-8").splitlines()
    assert [json.loads(row)["nodes"] for row in rows] == nodes
    table = pd.read_parquet(tmp_path / "c.parquet")
    assert list(table) == ["start", "end", "size", "nodes"]
    assert table["nodes"].map(list).tolist() == nodes
    assert table["size"].tolist() == cliques.sizes.tolist()
    assert [time.isoformat() for time in table["end"]] == [t.isoformat() for t in cliques.end]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_name_becomes_a_formula(tmp_path, delimiter):
    make(labels=objects(["=1", "a;=1", "b\t=1", "c\n=1"])).write(tmp_path / "c.csv")
    rows = csv.reader(io.StringIO((tmp_path / "c.csv").read_text()), delimiter=delimiter)
    assert not [cell for row in rows for cell in row if cell.startswith("=")]


def test_parts_agree_and_join(tmp_path):
    cliques = make(range(6), objects([3, "a", "b"]), Clock("datetime", 0, PARIS))
    paths = [tmp_path / f"{i}.parquet" for i in range(3)]
    for part, path in zip([cliques[:0], cliques[:4], cliques[4:]], paths, strict=True):
        parquet.write_part(clique_arrays(part), path)
    schemas = [pq.read_schema(path) for path in paths]
    assert all(schema.equals(schemas[0], check_metadata=True) for schema in schemas)
    assert typed(as_cliques(parquet.read_parts(paths))) == typed(cliques)
    assert len(pd.read_parquet(tmp_path)) == len(cliques)
    parquet.write_part(clique_arrays(make()), paths[2])
    with pytest.raises(InputError, match=r"2\.parquet does not belong"):
        parquet.read_parts(paths)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"0 1 a b\n0 1 a bo", "line 2: the line has no end"),
        (b"0 1 a b\n\n0 1 a\n", "line 3: expected a start"),
        (b"0 1 a a\n", "line 1: a clique has two or more nodes"),
        (b"0 1 a b\n2 1 a b\n", "line 2: end is before start"),
        (b"t u v w\n", "line 1: 't' is not a time"),
        (b"0 1 a b\n0 PT1S a b\n", "line 2: 'PT1S' is not a time like the first"),
        (b"0 99999999999999999999 a b\n", "line 1: a time is outside"),
        (b"2021-02-30T00:00:00 2021-03-01T00:00:00 a b\n", "line 1: there is no date"),
        (b"2021-02-01T00:00:00 2021-03-01T00:00:00+01:00 a b\n", "line 1: some times have"),
        (b'0 1 a "b\n', "line 1: broken JSON"),
        (b'{"start": 0, "end": 1, "nodes": [1, 2]}\n{"start": 0, "en', "line 2: broken JSON"),
        (b'{"start": 0, "nodes": [1, 2]}\n', "line 1: expected an object"),
        (b'{"start": 0, "end": 1, "nodes": [1, null]}\n', "line 1: null is not a node"),
        (b'start,end,size,nodes\n0,1,3,"[1, 2]"\n', "line 2: size is '3'"),
        (b"\xff\xfe\x00\x01", "not UTF-8"),
        (gzip.compress(b"0 1 a b\n" * 99, mtime=0)[:-5], "cut short"),
        (b"PAR1 and no more", "not a whole Parquet file"),
    ],
)
def test_damaged_files_are_refused(tmp_path, content, message):
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.*{message}"):
        read_cliques(tmp_path / "bad")


def test_missing_foreign_and_later_files_are_refused(tmp_path):
    path = tmp_path / "c.parquet"
    with pytest.raises(InputError, match="cannot read"):
        read_cliques(path)
    pq.write_table(pa.table({"start": [1]}), path)
    with pytest.raises(InputError, match="did not write"):
        read_cliques(path)
    pq.write_table(pa.table({"start": [1]}, metadata={"mlcliq": '{"version": 2}'}), path)
    with pytest.raises(InputError, match="version 2"):
        read_cliques(path)


@given(st.sampled_from(FILES), st.sampled_from([Clock(), Clock("datetime", 3, PARIS)]), st.data())
def test_random_damage_gives_cliques_or_one_line(folder, name, clock, data):
    make(range(5), objects(["a", "b c", "d"]), clock).write(folder / name)
    content = (folder / name).read_bytes()
    at = data.draw(st.integers(0, len(content)))
    patch, gone = data.draw(st.binary(max_size=3)), data.draw(st.sampled_from([0, 1, 3, 10**6]))
    (folder / name).write_bytes(content[:at] + patch + content[at + gone :])
    try:
        outcome = all(c.start <= c.end and len(c.nodes) > 1 for c in read_cliques(folder / name))
    except InputError as error:
        outcome = name in str(error) and "\n" not in str(error)
    assert outcome


@pytest.mark.parametrize("zone", ["+05:30", "-03:30", "-13:00", "+14:00", "Asia/Kolkata"])
def test_every_reader_of_parquet_takes_the_zone(tmp_path, zone):
    time = pd.Timestamp("2024-03-11 10:00", tz=zone)
    contacts = pd.DataFrame({"t": [time], "u": [1], "v": [2]})
    write_cliques(contacts, tmp_path, delta="1s")
    assert polars.read_parquet(tmp_path / "*.parquet")["start"][0] == time
    for start in (read_cliques(tmp_path).start, pd.read_parquet(tmp_path)["start"]):
        assert start[0].isoformat() == time.isoformat()
