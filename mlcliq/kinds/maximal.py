"""Maximal cliques."""

from dataclasses import dataclass

from ..results.info import CLIQUE
from .kind import Kind


@dataclass(frozen=True)
class Maximal(Kind):
    """The maximal cliques, as `maximal_cliques` lists them. This is the default kind."""

    noun = CLIQUE
