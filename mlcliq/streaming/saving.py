"""Converting the state of one pass to and from plain values, for pickling a `Tracker`."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..links import Links
from ..reading.options import Reading
from ..reading.parser_state import ParserState
from ..reading.values.node_ids import NodeIds
from ..times import Duration, Times
from .intake import Intake
from .live import Live
from .numbering import Numbering
from .open_links import OpenLinks


def saved(live: Live) -> dict[str, Any]:
    intake, open = live.intake, live.open
    parser_state: dict[str, Any] = vars(intake.parser_state.copy())
    nodes = parser_state.pop("nodes")
    return {
        "settled": parser_state,
        "nodes": (nodes.textual, nodes.others.tolist(), nodes.samples),
        "visits": intake.visits,
        "half_open": intake.options.half_open,
        "latest": intake.latest and tuple(intake.latest),
        "delta": tuple(intake.delta),
        "rounding": (intake.epsilon, intake.longest),
        "shown": intake.shown,
        "clock": live.clock,
        "links": tuple(live.links),
        "stays": tuple(live.stays),
        "span": tuple(live.span),
        "open": (open.u, open.v),
        "closed_pairs": (open.sides.keys, open.closed.keys, open.closed_earlier),
    }


def restored(state: dict[str, Any], options: Reading) -> Live:
    parser_state = ParserState(**state["settled"], nodes=NodeIds.of(*state["nodes"]))
    options = replace(options, half_open=state.get("half_open", options.half_open))
    intake = Intake(options, parser_state, state["visits"])
    intake.latest = state["latest"] and Times(*state["latest"])
    intake.delta = Duration(*state["delta"])
    (intake.epsilon, intake.longest), intake.shown = state["rounding"], state["shown"]
    sides, closed, earlier = state["closed_pairs"]
    u, v = state["open"]
    open = OpenLinks(u, v, Numbering.of(sides), Numbering.of(closed), earlier)
    links, stays, span = (Links(*map(np.array, state[name])) for name in ("links", "stays", "span"))
    return Live(intake, state["clock"], links, stays, open, span)
