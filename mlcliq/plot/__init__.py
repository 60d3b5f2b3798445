"""Pictures of streams and cliques. Each function takes a matplotlib Axes, or makes one, and
returns it. They need the `plot` extra."""

from .charts import delta_scan, over_time, sizes
from .drawing import diagram

__all__ = ["delta_scan", "diagram", "over_time", "sizes"]
