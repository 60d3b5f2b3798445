"""Delta-cliques, by sliding the window itself."""

import itertools


def by_definition(contacts, delta, gamma, convention):
    """Every set of nodes over every run of windows in which each of its pairs reaches gamma."""
    delta -= convention == "boekhout"
    per_unit = 2 if convention == "viard" else 1  # half steps show any gap between whole times
    times = [t for t, *_ in contacts]
    steps = range((min(times) - delta) * per_unit, max(times) * per_unit + 1)
    nodes = sorted({node for _, u, v, _ in contacts for node in (u, v)})
    good = {}
    for pair in itertools.combinations(nodes, 2):
        own = [(t, weight) for t, u, v, weight in contacts if {u, v} == set(pair)]
        good[pair] = {
            step
            for step in steps
            if sum(w for t, w in own if step <= t * per_unit <= step + delta * per_unit) >= gamma
        }
    found = []
    for size in range(2, len(nodes) + 1):
        for group in itertools.combinations(nodes, size):
            common = set.intersection(*map(good.get, itertools.combinations(group, 2)))
            for inside, run in itertools.groupby(steps, common.__contains__):
                if inside:
                    run = list(run)
                    found.append((run[0] // per_unit, run[-1] // per_unit + delta, group))
    found = without_held(found)
    if convention != "boekhout":
        return found
    shrunk = []
    for start, end, group in found:
        own = [t for t, u, v, w in contacts if w and u != v and {u, v} <= set(group)]
        within = [t for t in own if start <= t <= end]
        shrunk.append((min(within), max(within), group))
    return without_held(shrunk)


def without_held(cliques):
    return sorted(
        (start, end, group)
        for start, end, group in cliques
        if not any(b <= start and end <= e and set(group) < set(more) for b, e, more in cliques)
    )
