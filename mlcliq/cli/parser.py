"""What argparse lacks: suggestions for a mistyped word, and wildcards where no shell has them."""

import argparse
import glob
import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import suggestion


class Parser(argparse.ArgumentParser):
    """Each command refuses what it does not know, and so shows its own usage."""

    commands: Mapping[str, "Parser"] = {}  # below this one
    siblings: Mapping[str, "Parser"] = {}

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
        """Before anything else, since a mistyped flag also leaves its value or a need behind."""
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
    """A name that exists stands for itself, and so does a pattern that matches nothing."""
    if os.path.lexists(name):
        return [name]
    return sorted(glob.glob(os.path.expanduser(name).replace("[", "[[]"))) or [name]
