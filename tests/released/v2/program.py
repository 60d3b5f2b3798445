"""A user's program, written against version 2. It must go on working as it stands."""

import contextlib
import dataclasses
import io
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import matplotlib.figure
import networkx as nx
import pandas as pd

import mlcliq
from mlcliq.cli import main

rows = [
    (0, 12, "a", "b"),
    (2, 7, "a", "c"),
    (3, 10, "b", "c"),
    (5, 11, "c", "d"),
    (6, 10, "b", "d"),
    (9, 14, "d", "e"),
]
links = pd.DataFrame(rows, columns=["start", "end", "u", "v"])
links.to_csv("links.csv", index=False)
stream = mlcliq.read(links, half_open=True, missing=["NA"], skip_bad=True)


def show(cliques):
    return " ".join(f"{''.join(c.nodes)}:{c.start}-{c.end}" for c in cliques)


# Other kinds of group
search = {"max_size": 9, "min_duration": 0, "limit": None, "threads": 1, "progress": False}
snapshots = mlcliq.snapshot_cliques(stream, min_size=2, method="pivot", executor=None, **search)
assert show(snapshots) == "ab:0-3 ac:2-3 abc:3-7 cd:5-6 bcd:6-10 ab:7-12 de:9-14 cd:10-11"
assert show(mlcliq.snapshot_cliques("links.csv", limit=2)) == "ab:0-3 ac:2-3"
assert show(mlcliq.isolated_cliques(stream, 1, **search)) == "ab:0-2 abc:3-5 ab:10-12 de:11-14"
assert show(mlcliq.isolated_cliques(stream, c=1, kind="avg", min_size=3)) == "abc:3-7 bcd:6-10"
assert show(mlcliq.maximal_plexes(stream, 2, min_size=4, **search)) == "abcd:6-7"
assert show(mlcliq.maximal_plexes(stream, k=1, min_size=None)) == "abc:3-7 bcd:6-10"

# Too many to list
assert show(mlcliq.top_cliques(stream, 1)) == "abc:3-7"
assert show(mlcliq.top_cliques(links, n=2, by="duration", method="auto")) == "ab:0-12 bc:3-10"
with ThreadPoolExecutor(2) as pool:
    estimate = mlcliq.estimate_cliques(stream, 60, 1, min_size=3, executor=pool)
assert (estimate.cliques, estimate.low, estimate.high, estimate.exact) == (2, 2, 2, True)
assert mlcliq.Estimate(**json.loads(json.dumps(dataclasses.asdict(estimate)))) == estimate
scan = mlcliq.scan_deltas(links, [0, 9], seconds=60, limit=None)
assert list(scan["exact"]) == [True, True]
assert list(scan["cliques"]) == list(scan["low"]) == list(scan["high"]) == [7, 7]

# One pass
summary = mlcliq.count_cliques("links.csv", streaming=True)
assert summary == mlcliq.count_cliques(links, streaming=None) == mlcliq.count_cliques(links)
assert summary == mlcliq.count_cliques(links, streaming=1, progress=0)
assert mlcliq.Summary(**dataclasses.asdict(summary)) == mlcliq.Summary(**vars(summary)) == summary
batches = mlcliq.iter_cliques(iter([links[:3], links[3:]]), streaming=True, min_size=3)
assert " ".join(map(show, batches)) == "abc:3-7 bcd:6-10"
assert mlcliq.write_cliques(links, "folder", resume=1, streaming=True, limit=None) == summary
tracker = mlcliq.Tracker(columns="start,end,u,v", min_size=3, progress=False, threads=1)
assert show(tracker.add(rows[:5])) == ""
assert show(tracker.ongoing()) == "abc:3-7 bcd:6-10"
tracker = pickle.loads(pickle.dumps(tracker))
assert (show(tracker.advance(t=8)), show(tracker.close())) == ("abc:3-7", "bcd:6-10")

# Other shapes of input
visits = [("ann", "X", 0, 5, "1A"), ("bob", "X", 3, 9, "2B"), ("cy", "Y", 0, 9, "1A")]
met = mlcliq.read(visits, columns="node,place,start,end,node.class")
assert (len(met), list(met.attributes["class"])) == (1, ["1A", "2B"])
events = [(0, "a", "b", "up"), (4, "a", "b", "down")]
assert show(mlcliq.maximal_cliques(events, columns="t,u,v,event")) == "ab:0-4"
assert mlcliq.count_cliques(nx.complete_graph(4)).size_counts == {4: 1}

# Questions, files and pictures
cliques = mlcliq.maximal_cliques(stream, min_size=3)
assert show(cliques.largest(2, distinct=True)) == show(cliques.longest(2, distinct=1)) == "abc:3-7"
assert list(cliques.groups(period=5)["periods"]) == [2, 1]
assert list(cliques.participation().loc["b"]) == [2, 7, 3, 3]
side = {"a": "left", "b": "left", "c": "right", "d": "right", "e": "right"}
assert cliques.composition(by=side).to_numpy().tolist() == [[2, 1], [1, 2]]
cliques.write("cliques.hif.json")
cliques.write("cliques.xml", format="gexf")
with open("cliques.hif.json") as file:
    assert len(json.load(file)["incidences"]) == nx.read_gexf("cliques.xml").number_of_edges() == 6
for draw in (
    lambda ax: mlcliq.plot.overview(cliques, side, ax=ax),
    lambda ax: mlcliq.plot.durations(snapshots, ax=ax),
    lambda ax: mlcliq.plot.diagram(stream, cliques, by=side, links=False, ax=ax),
    lambda ax: mlcliq.plot.delta_scan(scan, ax=ax),
):
    ax = matplotlib.figure.Figure().add_subplot()
    assert draw(ax) is ax


def command(words, status=0):
    name, _, rest = words.partition(" ")
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([name, "links.csv", "-q", *rest.split()]) == status
    return out.getvalue()


assert command("find --snapshots --min-duration 5") == "7 12 a b\n9 14 d e\n"
assert command("find --isolated 1 --isolation avg --min-size 3 --limit 1") == "3 7 a b c\n"
assert command("find --plex 2 --min-size 4 --skip-bad --missing=NA,-1") == "6 7 a b c d\n"
assert command("find --largest 1") + command("find --longest 1") == "3 7 a b c\n0 12 a b\n"
assert command("find --streaming --min-size 3 --no-half-open") == "3 7 a b c\n6 10 b c d\n"
assert command("find --streaming -o folder/ --resume") == ""
assert len(json.loads(command("find --format hif"))["edges"]) == 7
assert json.loads(command("count --streaming --json"))["cliques"] == 7
assert json.loads(command("count --estimate --seconds 60 --seed 1 --json"))["exact"]
assert json.loads(command("count --seconds 60 --json"))["size_counts"] == {"2": 5, "3": 2}
assert command("plot --overview -o figure.png") == command("plot --no-links -o figure.svg") == ""
assert command("find --snapshots --plex 2", status=2) == ""
