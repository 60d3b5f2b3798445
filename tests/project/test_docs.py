"""The examples in the README and the docs run, and the docs name all that is public."""

import doctest
import inspect
import re
import shlex
import shutil

import pytest
from commands import ROOT
from matplotlib import pyplot

import mlcliq
from mlcliq.cli import main
from mlcliq.cli.arguments import make_parser

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@each_page
def test_examples_run(page, tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    if page.name == "study-school.md":
        shutil.copy(request.getfixturevalue("data") / "primaryschool.csv.gz", tmp_path)
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    request.addfinalizer(lambda: pyplot.close("all"))
    report = []
    assert not doctest.DocTestRunner(optionflags=flags).run(test, out=report.append).failed, report
    if page.name == "README.md":  # its commands use the file that its Python examples wrote
        commands = re.findall(
            r"^\$ mlcliq (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.M
        )
        assert commands
        for command, shown in commands:
            capsys.readouterr()
            assert main(shlex.split(command, comments=True)) == 0
            assert doctest.OutputChecker().check_output(shown, capsys.readouterr().out, flags)


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    names = {*mlcliq.__all__, *mlcliq.plot.__all__}
    for kind in (mlcliq.LinkStream, mlcliq.Cliques, mlcliq.Tracker):
        names |= {name for name in dir(kind) if not name.startswith("_")}
    for command, parser in make_parser()._subparsers._group_actions[0].choices.items():
        names |= {command, *re.findall(r"--[a-z-]+", parser.format_usage())}
    assert {name for name in names if not re.search(rf"{name}\b", reference)} == set()


def test_every_function_and_method_has_an_example():
    things = [getattr(mlcliq, name) for name in mlcliq.__all__]
    things += [getattr(mlcliq.plot, name) for name in mlcliq.plot.__all__]
    for kind in (mlcliq.LinkStream, mlcliq.Cliques, mlcliq.Tracker):
        things += [getattr(kind, name) for name in dir(kind) if not name.startswith("_")]
    assert [t.__name__ for t in filter(inspect.isroutine, things) if ">>>" not in t.__doc__] == []
