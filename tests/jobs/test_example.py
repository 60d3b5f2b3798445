import hashlib

import mlcliq
from mlcliq.cli import main
from mlcliq.jobs.example import FRIENDS


def test_the_example_is_the_same_everywhere():
    links = sorted(map(str, mlcliq.example().to_frame().itertuples(index=False, name=None)))
    assert hashlib.sha256("".join(links).encode()).hexdigest()[:16] == "35f87f051920136c"


def test_the_demo_finds_the_friends_that_the_simulation_planted(capsys):
    assert main(["demo"]) == 0
    told = capsys.readouterr().out
    assert told.count("Friends across classes") == 1
    assert f"{', '.join(FRIENDS)}\n  10:01 to 10:28\n  12:47 to 13:14\n  14:16 to 14:44\n" in told
    assert max(map(len, told.splitlines())) <= 80
