"""The examples in the README and the docs run, and the docs name all that is public."""

import doctest
import inspect
import pydoc
import re
import shlex
import shutil

import pytest
from commands import ROOT
from matplotlib import pyplot
from numpydoc.validate import validate

import mlcliq
from mlcliq.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STUDIES = {
    "study-school.md": "primaryschool.csv.gz",
    "study-sharing.md": "german-urls.txt.gz",
    "study-animals.md": "spatsoc_DT.csv.gz",
}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@each_page
def test_examples_run(page, tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    if page.name in STUDIES:
        shutil.copy(request.getfixturevalue("data") / STUDIES[page.name], tmp_path)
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


def public_names():
    modules = (mlcliq, mlcliq.kinds, mlcliq.plot)
    return [f"{module.__name__}.{name}" for module in modules for name in module.__all__]


def test_the_reference_lists_everything_public():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert sorted(re.findall(r"^   (mlcliq\.\S+)$", reference, re.M)) == sorted(public_names())


def test_public_docstrings_follow_numpydoc():
    names = public_names()
    for cls in (mlcliq.LinkStream, mlcliq.Cliques, mlcliq.Tracker):
        names += [f"mlcliq.{cls.__name__}.{name}" for name in dir(cls) if name[0] != "_"]
    # An extended summary and See Also are optional, and the summary follows the opening quotes.
    allowed = {"ES01", "SA01", "GL01", "GL02"}
    faults = [(name, *fault) for name in names for fault in validate(name)["errors"]]
    assert [fault for fault in faults if fault[1] not in allowed] == []
    functions = [name for name in names if inspect.isroutine(pydoc.locate(name))]
    assert [name for name in functions if "Returns\n" not in pydoc.locate(name).__doc__] == []


def test_the_help_of_the_package_is_one_screen_that_names_every_function():
    text = pydoc.render_doc(mlcliq, renderer=pydoc.plaintext)
    assert text.count("\n") < 60
    functions = [name for name in mlcliq.__all__ if name.islower()]
    assert [name for name in functions if not re.search(rf"\b{name}\b", text)] == []
    assert set(dir(mlcliq)) > set(mlcliq.__all__)
