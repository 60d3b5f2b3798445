"""Slow, obviously right twins of the fast code, written from the definitions."""

import itertools
from collections import Counter, defaultdict


def simple_links(links):
    """Drop self-loops and merge the links of a pair that overlap or touch."""
    spans = defaultdict(list)
    for start, end, u, v in sorted(links, key=lambda link: link[0]):
        if u != v:
            known = spans[min(u, v), max(u, v)]
            if known and start <= known[-1][1]:
                known[-1][1] = max(known[-1][1], end)
            else:
                known.append([start, end])
    return sorted((start, end, u, v) for (u, v), known in spans.items() for start, end in known)


def max_degree(links):
    links = simple_links(links)
    degrees = Counter(
        (now, node)
        for now in {link[0] for link in links}
        for start, end, *pair in links
        if start <= now <= end
        for node in pair
    )
    return max(degrees.values(), default=0)


def maximal_cliques(links):
    """Try every set of nodes over every interval. Returns sorted (start, end, nodes)."""
    links = simple_links(links)
    nodes = sorted({node for link in links for node in link[2:]})
    cliques = []
    for start, end in itertools.product({link[0] for link in links}, {link[1] for link in links}):
        if start > end:
            continue
        covering = {(u, v): (b, e) for b, e, u, v in links if b <= start and end <= e}
        groups = list(covering)
        while groups:
            group = groups.pop()
            joiners = [x for x in nodes if all((min(x, y), max(x, y)) in covering for y in group)]
            groups += [(*group, x) for x in joiners if x > group[-1]]
            starts, ends = zip(*map(covering.get, itertools.combinations(group, 2)), strict=True)
            if not joiners and max(starts) == start and min(ends) == end:
                cliques.append((start, end, group))
    return sorted(cliques)


def listed(cliques):
    """`Cliques` in the form that `maximal_cliques` above returns."""
    return sorted((clique.start, clique.end, tuple(sorted(clique.nodes))) for clique in cliques)


def links_of_visits(visits, half_open):
    """Visits are (node, place, start, end)."""
    pairs = itertools.combinations(visits, 2)
    shared = [(max(a[2], b[2]), min(a[3], b[3]), a[0], b[0]) for a, b in pairs if a[1] == b[1]]
    return simple_links([link for link in shared if link[0] + half_open <= link[1]])


def links_of_events(events):
    """Events are (t, u, v, whether it opens)."""
    first, last = min(events)[0], max(events)[0]
    since, links = {}, []
    for t, u, v, opens in sorted(events, key=lambda event: event[0]):
        pair = min(u, v), max(u, v)
        if opens and since.get(pair) is None:
            since[pair] = t
        elif not opens and since.get(pair, first) is not None:
            links.append((since.get(pair, first), t, *pair))
            since[pair] = None
    return simple_links(links + [(t, last, *pair) for pair, t in since.items() if t is not None])
