"""The memory that a process may take."""

import pytest

from mlcliq.system import memory


@pytest.mark.parametrize(
    ("membership", "folder", "names"),
    [
        ("0::/job/step", "job", ("memory.max", "memory.current", "inactive_file")),
        (
            "5:cpu:/\n4:memory:/job",
            "memory/job",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_the_limit_of_a_container_counts(tmp_path, monkeypatch, membership, folder, names):
    (tmp_path / "membership").write_text(membership)
    (tmp_path / folder / "step").mkdir(parents=True)
    (tmp_path / folder / "step" / names[0]).write_text("max\n")
    (tmp_path / folder / names[0]).write_text("9000\n")
    (tmp_path / folder / names[1]).write_text("5000\n")
    (tmp_path / folder / "memory.stat").write_text(f"anon 1\n{names[2]} 300\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    assert memory.available_memory() == 4300
