"""Detect whether the rows are events, which open and close links, and which column says so."""

import numpy as np

from ...system.notices import option
from ..roles.plan import Plan, shown
from ..roles.time_candidates import Candidate
from ..roles.wanted import Wanted, event_word
from ..shapes.events import known_opens
from .profiles import EVENT_WORDS, alternation


def find_given_events(plan: Plan, wanted: Wanted) -> None:
    """Give the role `event` to the one column that holds the words of `opens` and `closes`."""
    found = [c for c in plan.free if wanted.events.keys() & map(event_word, c.distinct[:100])]
    if len(found) != 1:
        words = f"{option('opens')} and {option('closes')}"
        cause = f"{len(found) or 'no'} columns have the events listed in {words}"
        raise plan.unclear(cause, *(plan.partial(event=(column,)) for column in found))
    plan.roles["event"] = (found[0],)


def find_events(plan: Plan) -> None:
    """Look for an unused column whose few values alternate for each pair, as events do.

    Such a column is never ignored silently. It gets the role `event` if that is certain and the
    user did not give the nodes and the time. Otherwise it causes a refusal or a warning.
    """
    if not plan.time or plan.has_end:
        return
    is_given, visits = {*plan.core} <= plan.given, "node" in plan.roles
    for column in (c for c in plan.free[:100] if c.kind in ("name", "number")):
        opens = known_opens(column.distinct)
        if opens is None and not 2 <= len(column.distinct) <= EVENT_WORDS:
            continue
        u, v = plan.nodes[0].values, plan.nodes[-1].values
        pattern = alternation(u, v, column.values, visits, opens)
        named = opens is not None and "event" in column.says.meanings
        # Known words are not proof: + and - may be a signed network's, and up and down votes.
        known_words = opens is not None and opens.any() and not pattern.repeats > pattern.turns > 2
        alphabetic = known_words and str(column.distinct[0]).isalpha()
        known_words = alphabetic or (known_words and "other" not in column.says.meanings)
        like_a_log = pattern.one_opener and (
            pattern.steady if column.kind == "name" else pattern.beyond_chance
        )
        certain = named or (known_words and like_a_log) or (alphabetic and pattern.beyond_chance)
        if certain and not is_given:
            plan.roles["event"], plan.guessed = (column,), plan.guessed or not named
            return
        if opens is None and len(u) == len(column.spread):  # the rows may be in any order
            order = np.argsort(Candidate(plan.time).seconds, kind="stable")
            pattern = max(
                pattern,
                alternation(u[order], v[order], column.values[order], visits, None),
                key=lambda s: (s.beyond_chance, s is not pattern),
            )
        likely = column.kind == "name" and (visits or "event" in column.says.meanings)
        likely &= (
            pattern.one_opener
            and pattern.turns >= 2
            and (pattern.steady or pattern.turns > 3 * pattern.repeats + 9)
        )
        event = plan.option(event=(column,))
        if opens is None:
            closers = [word for word in column.distinct.tolist() if word not in pattern.openers]
            event += f" with {option('opens', pattern.openers)} and {option('closes', closers)}"
        offers = f"{event} if it does", f"{plan.option(_=(column,))} if each row is a contact"
        if certain or likely or pattern.beyond_chance or (alphabetic and not is_given):
            return plan.fail(
                plan.core,
                f"{shown(column)} may say whether each row opens or closes a link",
                *offers,
            )
        if opens is not None and pattern.steady and pattern.one_opener and not is_given:
            plan.doubts.append(f"if {shown(column)} opens and closes links, give {event}")
