"""`count_cliques` on a loaded stream against the baseline's search, side by side."""

import itertools
import os
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from .processes import Row, at_hand, baseline, probe, run

TARGETS = {  # times faster than the baseline, on one thread
    "mathoverflow@20306x30": 6,
    "mathoverflow@2030690x30": 8,
    "hubs": 6,
    "snapshot": 8,
    "triples": 6,
    "lecture": 80,
    "copresence-SFHH@0": 20,
    "copresence-SFHH@38": 8,
    "copresence-InVS15@3804": 35,
    "infectious@0": 2,
    "infectious@3125": 2.5,
    "primaryschool@3125": 2,
}


def cases(args: Namespace) -> Iterator[tuple[str, str | None]]:
    """Each workload, with the delta that its name does not hold yet."""
    for name in at_hand(args.workloads or list(TARGETS)):
        if os.path.exists(name):
            yield from ((name, delta) for delta in args.deltas)
        elif "@" in name or probe("is_synthetic", name).result:
            yield name, None
        else:
            yield from ((f"{name}@{delta}", None) for delta in args.deltas)


def compare(args: Namespace, folder: Path) -> Iterator[Row]:
    links = folder / "links.txt"
    for name, delta in cases(args):
        probe("write_links", name, links, delta, args.columns)
        for method, threads in itertools.product(args.methods, map(int, args.threads)):
            flags = ["--threads", threads, *(["--no-pivot"] if method == "no-pivot" else [])]
            theirs, ours = [], []
            for turn in range(args.repeat):  # in turns, so that both meet the same noise
                theirs.append(run(baseline(folder), links, *flags))
                ours.append(probe("count", links, method, threads, turn == 0))
            right, answer = theirs[0].result, ours[0].result["answer"]
            their_time = min(one.result["search_s"] for one in theirs)
            our_time = min(one.result["seconds"] for one in ours)
            agree = all(right[key] == value for key, value in answer.items())
            published = method != "auto"
            yield {
                "workload": name if delta is None else f"{name}@{delta}",
                "method": method,
                "threads": threads,
                **{key: answer[key] for key in ("m", "d", "alpha", "q")},
                "r": ours[0].result["leaf_ratio"],
                "baseline_r": right["r"] if published else None,
                "baseline_s": their_time,
                "mlcliq_s": our_time,
                "ratio": their_time / our_time,
                "target": TARGETS.get(name) if threads == 1 and not published else None,
                "baseline_mb": theirs[-1].megabytes,
                "mlcliq_mb": ours[-1].megabytes,
                "agree": agree and all(one.result["cliques"] == right["alpha"] for one in ours),
            }
