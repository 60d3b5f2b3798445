"""Additions to argparse: suggestions for mistyped commands and flags, and wildcard expansion."""

import argparse
import glob
import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import suggestion


class Parser(argparse.ArgumentParser):
    """A parser that rejects unknown arguments itself, so that errors show the command's usage."""

    commands: Mapping[str, "Parser"] = {}  # the subcommands, if this is the main parser
    siblings: Mapping[str, "Parser"] = {}  # all subcommands, if this is one of them

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -1,NA and -1e3 are values too

    @property
    def flags(self) -> Iterable[str]:
        return self._option_string_actions.keys()

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = sys.argv[1:] if args is None else list(args)
        if self.commands:
            self._check_command(words)
        elif not {"-h", "--help"} & set(words):
            self._check_flags(words[: words.index("--")] if "--" in words else words)
        namespace, unknown = super().parse_known_args(words, namespace)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return namespace, unknown

    def _check_command(self, words: list[str]) -> None:
        if words and not words[0].startswith("-") and words[0] not in self.commands:
            hint = suggestion(words[0], self.commands) or f"choose from {', '.join(self.commands)}"
            self.error(f"there is no command {words[0]}: {hint}")

    def _check_flags(self, words: list[str]) -> None:
        """Reject an unknown flag, with a suggestion.

        This runs before argparse, which would report only a consequence of the typo: a stray value,
        or a missing required flag.
        """
        for flag in (word.partition("=")[0] for word in words):
            is_flag = re.fullmatch(r"--?[A-Za-z][\w-]*", flag)
            if not is_flag or flag in self.flags or flag[:2] in self.flags:  # as in -k3
                continue
            owners = [f"'{other.prog}'" for other in self.siblings.values() if flag in other.flags]
            hint = f"it is for {' and '.join(owners)}" if owners else suggestion(flag, self.flags)
            self.error(f"there is no flag {flag}: {hint or '--help lists them'}")


class Files(argparse.Action):
    """Expands wildcards, which the shells of Windows leave to the program."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: Any = None) -> None:
        setattr(namespace, self.dest, [file for name in values for file in _matches(name)])


def _matches(name: str) -> list[str]:
    """Return the files that match a pattern, or the name itself if it exists or matches nothing."""
    if os.path.lexists(name):
        return [name]
    return sorted(glob.glob(os.path.expanduser(name).replace("[", "[[]"))) or [name]
