"""Draw the README's diagram: python docs/images/make_diagram.py [OUTPUT]"""

import sys
from pathlib import Path

import mlcliq

stream = mlcliq.read(mlcliq.example().to_frame(), delta="1min")
cliques = mlcliq.maximal_cliques(stream, min_size=3)
ax = mlcliq.plot.diagram(stream, cliques, start="11:35", end="13:40")
title = "A simulated school: desks, lunch tables, a break, and desks again."
ax.set_title(f"{title}\nArcs are links, and each block of colour is a maximal clique.", loc="left")
ax.figure.set_size_inches(10, 5.8)
ax.figure.savefig(sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("diagram.png"), dpi=140)
