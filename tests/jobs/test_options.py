"""What the searches accept and refuse."""

import inspect
import pydoc
import re

import pandas as pd
import pytest
from streams import stream_of

import mlcliq
from mlcliq.cli.arguments import make_parser
from mlcliq.jobs.options import JobOptions, KindOptions
from mlcliq.options import declared
from mlcliq.reading.options import RowOptions

SEARCHES = [mlcliq.maximal_cliques, mlcliq.iter_cliques, mlcliq.count_cliques]


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "fast"}, "auto, pivot, no-pivot"),
        ({"threads": 0}, "threads is 0"),
        ({"limit": -1}, "limit is -1"),
        ({"min_size": 2.5}, "min_size is 2.5"),
        ({"max_size": 1}, "max_size is 1"),
        ({"min_size": 4, "max_size": 3}, "less than min_size"),
        ({"min_duration": -1}, "min_duration .* negative"),
        ({"min_duration": "soon"}, "min_duration is 'soon'"),
        ({"executor": "localhost"}, "executor must be"),
        ({"delta": 5}, "delta applies when a stream is made"),
    ],
)
def test_a_bad_option_is_refused_at_the_call(search, options, words):
    with pytest.raises(mlcliq.InputError, match=words):
        search(stream_of([(0, 1, 0, 1)]), **options)


@pytest.mark.parametrize("links", [[], [(0, 1, 4, 4)]])
def test_an_empty_stream_gives_an_empty_result(links):
    stream = stream_of(links)
    assert mlcliq.maximal_cliques(stream).to_frame().shape == (0, 4)
    assert list(mlcliq.iter_cliques(stream)) == []
    summary = mlcliq.count_cliques(stream, method="pivot")
    assert (summary.links, summary.nodes, summary.cliques, summary.max_size) == (0, 0, 0, 0)


def test_a_frame_with_names_and_zones_comes_back_as_given():
    noon = pd.Timestamp("2024-03-31 12:00", tz="Europe/Paris")
    minute = pd.Timedelta("1min")
    times = [noon, noon + minute, noon + 2 * minute]
    frame = pd.DataFrame({"when": times, "a": ["x", "y", "x"], "b": ["y", "z", "z"]})
    before = frame.copy()
    options = {"delta": "5min", "columns": {"t": "when", "u": "a", "v": "b"}, "min_size": 3}
    (clique,) = mlcliq.maximal_cliques(frame, min_duration="3min", **options)
    assert clique == (("x", "y", "z"), noon + 2 * minute, noon + 5 * minute)
    assert str(clique.start.tz) == "Europe/Paris"
    assert len(mlcliq.maximal_cliques(frame, min_duration="181s", **options)) == 0
    pd.testing.assert_frame_equal(frame, before)


def test_min_duration_as_a_share_and_between_ticks():
    stream = stream_of([(0, 10, 0, 1), (20, 31, 0, 1), (100, 100, 0, 1)])
    assert mlcliq.count_cliques(stream, min_duration="10%").cliques == 2
    assert mlcliq.count_cliques(stream, min_duration=10.2).cliques == 1


def test_reading_options_that_change_nothing_may_go_with_a_stream():
    stream = stream_of([(0, 1, 0, 1)])
    assert mlcliq.count_cliques(stream, delta=0, half_open=False).cliques == 1
    with pytest.raises(mlcliq.InputError, match="half_open applies"):
        mlcliq.count_cliques(stream, half_open=True)


@pytest.mark.parametrize(
    ("job", "refused"),
    [
        *((job, None) for job in SEARCHES),
        (mlcliq.write_cliques, "limit"),
        (mlcliq.scan_deltas, "delta"),
    ],
)
def test_help_shows_every_option_that_is_taken(job, refused):
    shown, parameters = " ".join(pydoc.render_doc(job).split()), inspect.signature(job).parameters
    options = declared(JobOptions) | ({} if job is SEARCHES[0] else declared(KindOptions))
    assert options.keys() - parameters.keys() == {refused} - {None}
    for name in options.keys() - {refused}:
        assert parameters[name].default == options[name].default
        if name in declared(RowOptions) and name not in ("columns", "progress"):
            assert re.search(rf"\b{name}(, \w+)* : optional How [^.]*\. See `read`", shown)
            assert entry(name, options[name]) in " ".join(mlcliq.read.__doc__.split())
        else:
            assert entry(name, options[name]) in shown


def entry(name, option):
    default = f'"{option.default}"' if isinstance(option.default, str) else option.default
    ending = "optional" if default is None else f"default {default}"
    return f"{name} : {option.type}, {ending} {option.description}"


def test_the_help_of_a_flag_has_no_markup():
    options = declared(JobOptions)
    assert [name for name, option in options.items() if "`" in option.doc] == []
    assert options["max_gap"].doc.startswith("With --every")


def test_an_option_that_a_signature_leaves_out_is_still_known(tmp_path):
    stream = stream_of([(0, 1, 0, 1)])
    assert mlcliq.write_cliques(stream, tmp_path / "a", limit=None).cliques == 1
    with pytest.raises(mlcliq.InputError, match="takes no limit"):
        mlcliq.write_cliques(stream, tmp_path / "b", limit=0)
    assert "progress" not in inspect.signature(mlcliq.Tracker).parameters
    assert len(mlcliq.Tracker(progress=True).close()) == 0


def test_the_defaults_of_a_signature_can_be_passed():
    parameters = list(inspect.signature(mlcliq.count_cliques).parameters.values())[1:]
    options = {parameter.name: parameter.default for parameter in parameters}
    del options["columns"], options["skip_bad"]  # a stream takes no reading option
    plexes = mlcliq.count_cliques(mlcliq.example(), **options | {"kind": mlcliq.kinds.Plex(2)})
    assert plexes.cliques == len(mlcliq.maximal_plexes(mlcliq.example(), 2))


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("streaming", mlcliq.count_cliques),
        ("streaming", mlcliq.iter_cliques),
        ("streaming", lambda stream, **flag: mlcliq.write_cliques(stream, "f", **flag)),
        ("resume", lambda stream, **flag: mlcliq.write_cliques(stream, "f", **flag)),
        ("long", lambda stream, **flag: mlcliq.maximal_cliques(stream).to_frame(**flag)),
        ("distinct", lambda stream, **flag: mlcliq.maximal_cliques(stream).largest(**flag)),
        ("links", lambda stream, **flag: mlcliq.plot.diagram(stream, **flag)),
    ],
)
def test_no_switch_takes_the_text_false_for_true(name, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(mlcliq.InputError, match=f"{name} is the text 'false'"):
        call(stream_of([(0, 1, 0, 1)]), **{name: "false"})


def test_every_option_has_a_flag():
    args = make_parser().parse_args(["find", "links.txt"])
    assert declared(JobOptions).keys() - vars(args).keys() == {"executor"}  # which is --scheduler


@pytest.mark.parametrize("job", [*SEARCHES, mlcliq.read, mlcliq.LinkStream.from_frame])
def test_a_mistyped_option_is_refused(job):
    with pytest.raises(TypeError, match=f"{job.__name__}.*unexpected keyword argument 'detla'"):
        job([(0, 1, 2)], detla=5)


def test_a_mistyped_option_gets_a_suggestion():
    with pytest.raises(TypeError, match=r"did you mean min_size\?"):
        mlcliq.maximal_cliques([(0, 1, 2)], minsize=3)


@pytest.mark.parametrize("name", ["half_open", "skip_bad"])
def test_text_that_says_no_does_not_switch_an_option_on(name):
    with pytest.raises(mlcliq.InputError, match=f"{name} is the text 'False'"):
        mlcliq.read([(0, 1, 2)], delta=1, **{name: "False"})


def test_a_stream_is_not_made_by_calling_its_class():
    with pytest.raises(TypeError, match=r"mlcliq\.read"):
        mlcliq.LinkStream([(0, 1, 2)])
