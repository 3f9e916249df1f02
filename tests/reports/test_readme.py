import shutil
from pathlib import Path

import pytest

import balpack
from balpack.reports import readme

pytest.importorskip("matplotlib")


def test_the_readme_shows_the_shipped_table():
    stale = readme.stale(Path(__file__).parents[2])
    assert stale == [], "run `python -m balpack.reports.readme` in the checkout"


def test_a_change_to_the_table_makes_both_parts_stale(folder, tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text(f"before\n{readme.BEGIN}\n{readme.END}\nafter\n")
    both = ["README.md", readme.PLOT]
    assert readme.refresh(tmp_path, folder) == both and readme.stale(tmp_path, folder) == []
    text = (tmp_path / "README.md").read_text("utf-8")
    assert text.startswith("before\n") and text.endswith("after\n") and "| (3,5) | 1 | 3 |" in text

    changed = shutil.copytree(folder, tmp_path / "changed")
    balpack.solve(3, 5, 7, engine="bounds", fresh=True).save(tmp_path / "7.json")
    balpack.merge(tmp_path / "7.json", dir=changed)
    assert readme.stale(tmp_path, changed) == both


def test_a_readme_without_the_markers_is_an_error(folder, tmp_path):
    (tmp_path / "README.md").write_text("no markers")
    with pytest.raises(balpack.BalpackError, match="table: begin"):
        readme.refresh(tmp_path, folder)
