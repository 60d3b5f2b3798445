"""A user's program, written against version 1. It must go on working as it stands."""

import contextlib
import io
import json
from concurrent.futures import ThreadPoolExecutor

import matplotlib.figure
import pandas as pd

import mlcliq
from mlcliq.cli import main

contacts = pd.DataFrame(
    {"when": [1, 3, 3, 4, 20], "p": list("aabca"), "q": list("cbcdc"), "weight": [1, 2, 2, 1, 1]}
)
contacts.to_csv("contacts.csv", index=False)
roles = {"t": "when", "u": "p", "v": "q"}
reading = {"columns": roles, "half_open": False, "time_format": None, "encoding": "utf-8"}

stream = mlcliq.read("contacts.csv", delta=4, progress=False, **reading)
assert (len(stream), stream.max_degree, list(stream.labels)) == (5, 3, list("abcd"))
same = mlcliq.LinkStream.from_frame(contacts, delta="4s", columns="t,u,v,_", half_open=False)
assert same.to_frame().equals(stream.to_frame())
times = contacts["when"]
same = mlcliq.LinkStream.from_arrays(times, times, contacts["p"], contacts["q"], delta=4)
assert same.to_frame().equals(stream.to_frame())
assert (len(stream.between(0, 2)), len(stream.subset(["a", "c"]))) == (1, 2)
assert list(stream.snapshot(2).columns) == ["source", "target", "start", "end"]

search = {"min_size": 2, "max_size": 9, "min_duration": 0, "method": "pivot", "threads": 1}
cliques = mlcliq.maximal_cliques(stream, limit=None, progress=False, executor=None, **search)
assert isinstance(cliques, mlcliq.Cliques)
assert cliques.largest(1)[0] == mlcliq.Clique(nodes=("a", "b", "c"), start=3, end=5)
assert sorted(cliques.durations) == [2, 4, 4, 4, 4, 4]
assert len(cliques.labels[cliques.members]) == cliques.offsets[-1] == cliques.sizes.sum() == 13
assert (cliques.start.min(), cliques.end.max(), len(cliques.longest(2))) == (1, 24, 2)
assert [len(cliques.containing("a", "c")), len(cliques.at(8)), len(cliques[1:3])] == [3, 1, 2]
assert len(cliques.during(10, 30)) == len(cliques[cliques.sizes > 2]) == len(cliques[[0]]) == 1
assert list(cliques.groups().iloc[0]) == [("a", "c"), 2, 2, 8]
assert (cliques.to_frame().shape, cliques.to_frame(long=True).shape) == ((6, 4), (13, 5))
assert sum(map(len, mlcliq.iter_cliques(contacts, delta=4, columns=roles, limit=4))) == 4

with ThreadPoolExecutor(2) as pool:
    summary = mlcliq.count_cliques(stream, executor=pool)
counts = {"links": 5, "nodes": 4, "max_degree": 3, "cliques": 6, "max_size": 3}
assert summary == mlcliq.Summary(**counts, size_counts={2: 5, 3: 1}, leaf_ratio=None)
assert mlcliq.write_cliques(contacts, "folder", resume=True, delta=4, **reading) == summary
cliques.write("cliques.dat", format="csv")
assert sorted(mlcliq.read_cliques("cliques.dat")) == sorted(mlcliq.read_cliques("folder"))
scan = mlcliq.scan_deltas("contacts.csv", [0, 4], min_size=3, progress=False, **reading)
assert list(scan["cliques"]) == [0, 1]
heavy = mlcliq.delta_cliques(contacts, 4, 2, "himmel", columns="t,u,v,weight", limit=9)
assert sorted(clique.nodes for clique in heavy) == [("a", "b"), ("b", "c")]
members = mlcliq.communities(contacts, 3, delta=4, threads=1, progress=False, **reading)
assert list(members["node"]) == ["a", "b", "c"]

for draw in (
    lambda ax: mlcliq.plot.diagram(stream, cliques, start=0, end=9, nodes=list("abc"), ax=ax),
    lambda ax: mlcliq.plot.diagram(stream, communities=members, max_nodes=9, max_links=9, ax=ax),
    lambda ax: mlcliq.plot.sizes(summary, ax=ax),
    lambda ax: mlcliq.plot.over_time(cliques, bins=5, ax=ax),
    lambda ax: mlcliq.plot.delta_scan(scan, ax=ax),
):
    ax = matplotlib.figure.Figure().add_subplot()
    assert draw(ax) is ax
assert issubclass(mlcliq.InputError, ValueError)
assert isinstance(mlcliq.example(), mlcliq.LinkStream)


def command(words, status=0):
    name, _, rest = words.partition(" ")
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([name, "contacts.csv", "--columns", "t,u,v,_", "-q", *rest.split()]) == status
    return out.getvalue()


assert command("find --delta 4 --min-size 3 --max-size 3 --min-duration 1") == "3 5 a b c\n"
assert command("find --delta 2 --half-open --min-size 3 --encoding utf-8 --no-progress") == ""
assert command("find --delta 4 --gamma 1 --convention viard --min-size 3") == "-1 5 a b c\n"
assert command("find --limit 1 --format jsonl") == '{"start": 1, "end": 1, "nodes": ["a", "c"]}\n'
assert command("find --delta 4 --output folder/ --resume --threads 2") == ""
rows = map(json.loads, command("count --delta 0,4 --json --method no-pivot").splitlines())
assert [(row["delta"], row["cliques"]) for row in rows] == [(0, 5), (4, 6)]
assert json.loads(command("count --json"))["delta"] == 0
assert command("communities --delta 4 -k 3").splitlines()[1] == "0,a,3,5"
assert command("plot --delta 4 --start 0 --end 9 -o figure.svg") == ""
assert command("find --delta soon", status=2) == ""
