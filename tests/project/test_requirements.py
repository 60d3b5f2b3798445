import tomllib

import pytest
from commands import ROOT
from packaging.requirements import Requirement


@pytest.mark.parametrize(
    ("system", "machine", "newest"),
    [("darwin", "x86_64", "0.62.1"), ("darwin", "arm64", "0.68.0"), ("linux", "x86_64", "0.68.0")],
)
def test_an_intel_mac_gets_a_numba_that_has_a_wheel(system, machine, newest):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    where, versions = {"sys_platform": system, "platform_machine": machine}, ["0.62.1", "0.68.0"]
    for needed in map(Requirement, project["dependencies"]):
        if needed.name == "numba" and (needed.marker is None or needed.marker.evaluate(where)):
            versions = list(needed.specifier.filter(versions))
    assert versions[-1] == newest
