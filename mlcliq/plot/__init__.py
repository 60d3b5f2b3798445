"""Pictures of link streams and their cliques.

=========================================================  =============
Question                                                   Picture
=========================================================  =============
Who is in a group, and when, over the whole study?         `overview`
Who is linked to whom in one window of time?               `diagram`
How large are the groups?                                  `sizes`
How long do groups of each size last?                      `durations`
When are there many groups?                                `over_time`
How do nodes move between groups of different sizes?       `transitions`
How much does the result depend on delta?                  `delta_scan`
Does the data differ from shuffled data?                   `comparison`
=========================================================  =============

Each function draws on the matplotlib axes given as ``ax``, or on a new figure, and returns the
axes. They need matplotlib, which the ``plot`` extra installs.
"""

from .charts import delta_scan, over_time, sizes
from .distribution import durations
from .drawing import diagram
from .findings import comparison, transitions
from .whole_study import overview

__all__ = [
    "comparison",
    "delta_scan",
    "diagram",
    "durations",
    "over_time",
    "overview",
    "sizes",
    "transitions",
]
