"""The probe of the steps from a frame of contacts to a frame of cliques."""

from functools import partial

import pandas as pd

import mlcliq

from . import workloads
from .processes import Row
from .timing import best

_NODES = ["source", "target"]


def frame_steps() -> Row:
    """With the default threads. Each step has run once before it is timed."""
    frame = workloads.messages()
    strings = frame.astype(dict.fromkeys(_NODES, "string"))
    integers = {side: strings[side].str.removeprefix("person").astype("int64") for side in _NODES}
    forms = {
        "integers": pd.DataFrame({"time": frame["time"].dt.as_unit("s").array.asi8, **integers}),
        "strings": strings,
        "categories": frame.astype(dict.fromkeys(_NODES, "category")),
        "objects": frame.astype(dict.fromkeys(_NODES, object)),
    }
    search, found = partial(mlcliq.maximal_cliques, progress=False), set()

    def frame_to_frame(data: pd.DataFrame) -> pd.DataFrame:
        found.add(len(table := search(data, delta="20306s").to_frame()))
        return table

    cliques = search(stream := mlcliq.read(strings, delta="20306s"))
    jobs = {f"read, {form}": partial(mlcliq.read, forms[form], delta="20306s") for form in forms}
    jobs |= {"maximal_cliques": partial(search, stream)}
    jobs |= {"to_frame": cliques.to_frame, "groups": cliques.groups}
    jobs |= {f"frame to frame, {form}": partial(frame_to_frame, forms[form]) for form in forms}
    seconds = dict(zip(jobs, best(2, *jobs.values()), strict=True))
    return {"seconds": seconds, "cliques": sorted(found)}
