"""`mlcliq demo`: the groups of the simulated school day."""

import argparse
import logging

import pandas as pd

from ..cliques import Clique
from ..jobs.example import example
from ..jobs.maximal_cliques import maximal_cliques


def run(args: argparse.Namespace) -> None:
    logging.getLogger("mlcliq").setLevel(logging.WARNING)  # notes on merged links would distract
    stream = example()
    # Each link lasts a minute longer, which bridges the moments when badges lose a pair.
    cliques = maximal_cliques(stream.to_frame(), delta="1min", min_size=3)
    groups = cliques.groups()
    print(
        f"A simulated school day: {len(stream.labels)} pupils wear badges, which record "
        f"{len(stream)} links.\nA pupil's initial is that of the class: A, B or C.\n\n"
        "A maximal clique is a group whose members are all in contact, and to which\n"
        "neither a pupil nor time can be added. With gaps of up to a minute bridged,\n"
        f"the day has {len(cliques)} of them with three or more pupils."
    )

    print("\nThe largest are the lunch tables:")
    for clique in cliques[cliques.sizes == cliques.sizes.max()]:
        print(f"  {_when(clique)}  {', '.join(clique.nodes)}")

    print("\nThose who spend longest together share a desk:")
    for group in groups.head(3).itertuples():
        print(f"  {_hours(group.duration)} in {group.meetings} meetings  {', '.join(group.nodes)}")

    classes = groups["nodes"].map(lambda nodes: len({name[0] for name in nodes}))
    for nodes in groups["nodes"][(classes > 1) & (groups["meetings"] > 1)]:
        print(f"\nFriends across classes, who meet at every break: {', '.join(nodes)}")
        for clique in cliques.containing(*nodes):
            print(f"  {_when(clique)}")

    print("\nOn your own data: mlcliq find contacts.csv --delta 5min --min-size 3")


def _when(clique: Clique) -> str:
    return f"{clique.start:%H:%M} to {clique.end:%H:%M}"


def _hours(duration: pd.Timedelta) -> str:
    hours, minutes = divmod(round(duration.total_seconds() / 60), 60)
    return f"{hours} h {minutes:02} min"
