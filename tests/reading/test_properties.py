"""Random tables in random dialects read back equal, and damaged bytes never crash the reader."""

import contextlib
import csv
import datetime
import io
import random
import re
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import PACKINGS, read, small_chunks

import mlcliq
from mlcliq.kernels.text import parsing
from mlcliq.reading.files.splitting import Fields
from mlcliq.reading.values.packed_text import SPARE, Names, Texts, pack

pytestmark = pytest.mark.small

NAMES = [
    "ann",
    "Zoé",
    "007",
    "7",
    "NA",
    "C#",
    "#tag",
    "a b",
    "Lee, A",
    'say "hi"',
    "x;y",
    " pad",
    "l1\nl2",
]
HEADERS = [("start", "end", "u", "v"), ("Begin", "End", "Source", "Target"), ("b", "e", "i", "j")]


def random_times(rng, separator):
    """Two ways to make a value from a small integer: as it should be read, and as text."""
    kind = rng.choice(["integer", "nanoseconds", "decimal", "date"])
    if kind == "date":
        form = rng.choice(["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p"])

        def value(k):
            return datetime.datetime(2024, 2, 20) + datetime.timedelta(seconds=k * 97)

        return value, lambda k: value(k).strftime(form)
    if kind == "decimal":
        mark = rng.choice(".,") if separator != "," else "."
        return (lambda k: k / 100), lambda k: str(Decimal(k) / 100).replace(".", mark)
    base = 1_700_000_000_000_000_000 * (kind == "nanoseconds")
    return (lambda k: base + k), lambda k: str(base + k)


def random_file(rng):
    """Bytes, the `columns` that they need, and their rows."""
    separator = rng.choice(" \t,;|")
    value, spell = random_times(rng, separator)
    nodes = rng.choice([NAMES, list(range(-2, 30)), [2**62 + k for k in range(9)]])
    links = [
        (*sorted(rng.randrange(-999, 999) for _ in "be"), *rng.sample(nodes, 2))
        for _ in range(rng.randrange(1, 60))
    ]
    links.append((0, 1, nodes[0], nodes[1]))  # which keeps names such as 7 from being integers
    order = rng.sample(range(5), 5) if rng.random() < 0.5 else list(range(4))
    quote_all, header = rng.random() < 0.2, rng.random() < 0.7
    ends = rng.choice([["\n"], ["\r\n"], ["\r"], ["\n", "\r\n"]])

    def line(cells):
        texts = [str(cells[k]) for k in order]
        special = re.compile(f'["\n{separator}]|^[ #]')
        texts = [
            '"' + t.replace('"', '""') + '"' if quote_all or special.search(t) else t for t in texts
        ]
        return (separator + " " * (rng.random() < 0.05)).join(texts)

    lines = ["Contacts", ""] * (header and rng.random() < 0.3) + ["% made by hand"] * (
        rng.random() < 0.3
    )
    lines += [line([*rng.choice(HEADERS), "note"])] * header
    for start, end, u, v in links:
        lines += [rng.choice(["", "# note", separator * 3])] * (rng.random() < 0.05)
        lines.append(line([spell(start), spell(end), u, v, rng.choice(["x", "ça va"])]))
    text = "".join(line + rng.choice(ends) for line in lines)
    text = text.rstrip("\r\n") if rng.random() < 0.3 else text
    data = text.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    columns = None if header else [["start", "end", "u", "v", "_"][k] for k in order]
    return data, columns, [(value(b), value(e), u, v) for b, e, u, v in links]


def seeds(scale):
    return range(settings.default.max_examples * scale)


def test_random_tables_read_back_equal():
    for seed in seeds(3):
        rng = random.Random(seed)
        data, columns, rows = random_file(rng)
        with small_chunks(rng.choice([1, 40, 300]), rng.choice([700, 1 << 20])):
            assert read(rng.choice(list(PACKINGS.values()))(data), columns) == rows, seed


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 3, 20])):
        at = rng.randrange(len(data) + 1)
        junk = rng.choice(
            [rng.randbytes(1), rng.randbytes(9), b"", bytes([rng.choice(b'"\n\r,;.-e#% 09:')])]
        )
        data[at : at + rng.choice([0, 1, 1, 30, len(data)])] = junk
    return bytes(data)


def test_damaged_bytes_give_a_stream_or_an_input_error():
    outcomes = set()
    for seed in seeds(8):
        rng = random.Random(seed)
        data, columns, _ = random_file(rng)
        packing = rng.choice(list(PACKINGS.values()))
        data = damaged(rng, packing(data)) if rng.random() < 0.3 else packing(damaged(rng, data))
        try:
            with small_chunks(40, rng.choice([50, 700, 1 << 20])):
                outcome = mlcliq.read(io.BytesIO(data), columns=rng.choice([columns, None]))
        except mlcliq.InputError as error:
            outcome = error
        assert isinstance(outcome, mlcliq.LinkStream) or "\n" not in str(outcome), seed
        outcomes.add(isinstance(outcome, mlcliq.LinkStream))
    assert outcomes == {True, False}


@given(st.lists(st.lists(st.text('ab,"\n é', min_size=1), min_size=1, max_size=4), max_size=5))
def test_splitting_undoes_the_csv_module(rows):
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(rows)
    fields = Fields(text.getvalue().encode(), ord(","))
    assert [fields.row(r) for r in range(len(fields))] == rows


ODD = [
    "007",
    "-0",
    "+7",
    "-",
    "",
    "1.5",
    "1e3",
    "#",
    "x y",
    '"5"',
    str(2**63),
    str(10**19),
    "\t4 ",
    "1:2",
]
CELLS = st.integers(-(2**63) + 1, 2**63 - 1).map(str) | st.integers(0, 999).map(str)


@given(
    st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=1, max_size=4),
    st.none() | st.tuples(st.integers(0, 2), st.sampled_from(ODD)),
    st.sampled_from(" \t,;"),
    st.sampled_from(["\n", "\r\n", "\r", " \n"]),
    st.sampled_from([[0, 1, 2], [-1, 1, 0], [0, 1, -1]]),
)
def test_the_fast_path_agrees_with_splitting_or_declines(rows, odd, separator, end, slots):
    if odd:
        rows[-1][odd[0]] = odd[1]
    text = "".join(separator.join(row) + end for row in rows).encode()
    padded, out = np.frombuffer(text + bytes(SPARE), np.uint8), np.zeros((3, 9), np.int64)
    count = parsing.parse_clean(padded, len(text), ord(separator), np.array(slots), out)
    assert count == len(rows) or (odd and count == -1)
    if count > 0:
        fields = Fields(text, ord(separator))
        assert fields.widths.tolist() == [3] * count
        for column, slot in enumerate(slots):
            assert slot < 0 or fields.column(column).raw() == [b"%d" % n for n in out[slot, :count]]


NUMERALS = st.tuples(
    st.sampled_from(["", "-", "+"]),
    st.text("019", max_size=21),
    st.just("") | st.text("05", max_size=21).map(".".__add__),
    st.just("") | st.builds(str.__add__, st.sampled_from(["e", "e-"]), st.text("012", max_size=2)),
    st.sampled_from(["", "x"]),
).map("".join)


@given(st.lists(NUMERALS, min_size=1))
def test_numbers_agree_with_decimal(texts):
    numbers = Texts.unpack(pack(text.encode() for text in texts)).numbers()
    for text, kind, value, places in zip(texts, *(n.tolist() for n in numbers), strict=True):
        exact = None
        with contextlib.suppress(ArithmeticError):
            exact = Decimal(text)
        assert (kind == parsing.OTHER) == (exact is None)
        assert kind > parsing.DECIMAL or Decimal(value).scaleb(-places) == exact
        canonical = exact is not None and text == str(int(exact)) and abs(exact) < 2**63
        assert (kind == parsing.CANONICAL) == canonical


@given(st.lists(st.lists(st.text("ab", max_size=17).map(str.encode), max_size=40), max_size=5))
def test_names_agree_with_a_dictionary(batches):
    names, known = Names(), {}
    for batch in batches:
        right = [known.setdefault(name, len(known)) for name in batch]
        assert names.add(Texts.unpack(pack(batch))).tolist() == right
    assert names.packed() == pack(known)
