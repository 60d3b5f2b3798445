"""`count_cliques` on a loaded stream against the baseline's search, side by side."""

import itertools
import os
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from .processes import Row, at_hand, baseline, probe, run

USUAL = [
    "mathoverflow@20306x30",
    "mathoverflow@2030690x30",
    "hubs",
    "snapshot",
    "triples",
    "lecture",
    "crowd",
    "burst",
    "copresence-SFHH@0",
    "copresence-SFHH@38",
    "copresence-SFHH@100",
    "copresence-InVS15@3804",
    "tags@86400000",
    "tags@604800000",
    "infectious@0",
    "infectious@125",
    "infectious@3125",
    "primaryschool@125",
    "primaryschool@3125",
    "hospital-ward@3125",
    "wiki-Vote",
    "email-Enron",
    "brock200_2",
    "MANN_a9",
    "keller4",
    "p_hat300-2",
]
# The baseline prints the paper's letters.
WORDS = {"m": "links", "d": "max_degree", "alpha": "cliques", "q": "max_size"}


def cases(args: Namespace) -> Iterator[tuple[str, str | None]]:
    """Each workload, with the delta that its name does not hold yet."""
    for name in at_hand(args.workloads or USUAL):
        if os.path.exists(name):
            yield from ((name, delta) for delta in args.deltas)
        elif "@" in name or not probe("takes_delta", name).result:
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
                **{word: answer[letter] for letter, word in WORDS.items()},
                "leaf_ratio": ours[0].result["leaf_ratio"],
                "baseline_leaf_ratio": right["r"] if published else None,
                "baseline_s": their_time,
                "mlcliq_s": our_time,
                "times_faster": their_time / our_time,
                "baseline_mb": theirs[-1].megabytes,
                "mlcliq_mb": ours[-1].megabytes,
                "agree": agree and all(one.result["cliques"] == right["alpha"] for one in ours),
            }
