"""Whether the rows are events, which open and close links, and which column says so."""

import numpy as np

from ...system.notices import option
from ..roles.plan import Plan, shown
from ..roles.time_candidates import Candidate
from ..roles.wanted import Wanted, event_word
from ..shapes.events import known_opens
from .profiles import EVENT_WORDS, alternation


def find_given_events(plan: Plan, wanted: Wanted) -> None:
    """The column that holds the words of `opens` and `closes`."""
    found = [c for c in plan.free if wanted.events.keys() & map(event_word, c.distinct[:100])]
    if len(found) != 1:
        cause = f"{len(found) or 'no'} columns have the events that open and close"
        raise plan.unclear(cause, *(plan.partial(event=(column,)) for column in found))
    plan.roles["event"] = (found[0],)


def find_events(plan: Plan) -> None:
    """A column whose few values take turns for each pair is a log, and never decoration."""
    if not plan.time or {"event", "end", "duration"} & plan.roles.keys():
        return
    is_given, visits = {*plan.core} <= plan.given, "node" in plan.roles
    for column in (c for c in plan.free[:100] if c.kind in ("name", "number")):
        opens = known_opens(column.distinct)
        if opens is None and not 2 <= len(column.distinct) <= EVENT_WORDS:
            continue
        u, v = plan.nodes[0].values, plan.nodes[-1].values
        seen = alternation(u, v, column.values, visits, opens)
        named = opens is not None and "event" in column.says.meanings
        # Signs may be those of a signed network, and "up" and "down" may be votes.
        spoken = opens is not None and opens.any() and not seen.repeats > seen.turns > 2
        worded = spoken and str(column.distinct[0]).isalpha()
        spoken = worded or (spoken and "other" not in column.says.meanings)
        logged = seen.one_opener and (seen.steady if column.kind == "name" else seen.beyond_chance)
        certain = named or (spoken and logged) or (worded and seen.beyond_chance)
        if certain and not is_given:
            plan.roles["event"], plan.guessed = (column,), plan.guessed or not named
            return
        if opens is None and len(u) == len(column.spread):  # the rows may be in any order
            order = np.argsort(Candidate(plan.time).seconds, kind="stable")
            seen = max(
                seen,
                alternation(u[order], v[order], column.values[order], visits, None),
                key=lambda s: (s.beyond_chance, s is not seen),
            )
        likely = column.kind == "name" and (visits or "event" in column.says.meanings)
        likely &= (
            seen.one_opener
            and seen.turns >= 2
            and (seen.steady or seen.turns > 3 * seen.repeats + 9)
        )
        event = plan.option(event=(column,))
        if opens is None:
            closers = [word for word in column.distinct.tolist() if word not in seen.openers]
            event += f" with {option('opens', seen.openers)} and {option('closes', closers)}"
        offers = f"{event} if it does", f"{plan.option(_=(column,))} if each row is a contact"
        if certain or likely or seen.beyond_chance or (worded and not is_given):
            return plan.fail(
                plan.core, f"{shown(column)} may tell when links open and close", *offers
            )
        if opens is not None and seen.steady and seen.one_opener and not is_given:
            plan.doubts.append(f"if {shown(column)} opens and closes links, give {event}")
