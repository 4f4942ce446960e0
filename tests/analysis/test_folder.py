"""Output folders and CSV files: nothing is lost, and users' text stays text."""

import csv
import math
from pathlib import Path

import pytest

from tmasim.analysis.output.csv_files import csv_bytes, read_csv
from tmasim.analysis.output.folder import OutputFolder, finish_move
from tmasim.scheduler import InputError


def write(folder, fail=False, **files):
    with OutputFolder(folder, files, replaces={"a", "b", "c"}) as output:
        for name, text in files.items():
            (output.stage / name).write_text(text)
        if fail:
            raise KeyboardInterrupt


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir() if file.is_file() and "manifest" not in file.name}


def test_new_results_replace_the_old_and_leave_other_files(tmp_path):
    write(tmp_path, a="old", b="old", plot="of another command")
    (tmp_path / "notes").write_text("mine")
    write(tmp_path, a="new", c="new")
    assert contents(tmp_path) == {"a": "new", "c": "new", "plot": "of another command", "notes": "mine"}


def test_a_file_that_tmasim_did_not_write_is_not_overwritten(tmp_path):
    (tmp_path / "a").write_text("mine")
    with pytest.raises(InputError, match="was not written by tmasim"):
        write(tmp_path, a="new")
    assert [file.name for file in tmp_path.iterdir()] == ["a"]


def test_a_file_that_the_user_edited_is_neither_overwritten_nor_removed(tmp_path):
    write(tmp_path, a="old")
    (tmp_path / "a").write_text("edited")
    with pytest.raises(InputError, match="has been changed"):
        write(tmp_path, a="new")
    write(tmp_path, b="new")
    assert contents(tmp_path) == {"a": "edited", "b": "new"}


def test_an_interrupted_write_leaves_the_old_results_whole(tmp_path):
    write(tmp_path, a="old", b="old")
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, fail=True, a="new", b="new")
    assert contents(tmp_path) == {"a": "old", "b": "old"}


@pytest.mark.parametrize("moved", [0, 1, 2])
def test_a_move_that_is_cut_short_is_finished_by_the_next_reader(tmp_path, monkeypatch, moved):
    write(tmp_path, a="old", b="old")
    replace, allowed = Path.replace, iter(range(moved))

    def failing(source, target):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", failing)
        with pytest.raises(KeyboardInterrupt):
            write(tmp_path, a="new", b="new")
    finish_move(tmp_path)
    assert contents(tmp_path) == {"a": "new", "b": "new"}
    write(tmp_path, a="newer")
    assert contents(tmp_path) == {"a": "newer"}


def test_two_writers_cannot_share_a_folder(tmp_path):
    with OutputFolder(tmp_path, ["a"]) as output:
        (output.stage / "a").write_text("first")
        with pytest.raises(InputError, match="Another tmasim"):
            write(tmp_path, a="second")
    assert contents(tmp_path) == {"a": "first"}


def test_text_is_never_a_formula_and_loads_back_as_it_was(tmp_path):
    texts = ["=1+1", "+x", "-x", "@x", " =x", "\t=x", "'=x", "'x", "06", "NA", "1e5", 'a,"b"\nc', "跑道"]
    path = tmp_path / "table.csv"
    path.write_bytes(csv_bytes([("id", "delay"), *((text, -1.5) for text in texts), ("last", math.nan)]))
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file))
    assert not [row for row in rows if row[0].lstrip()[0] in "=+-@"]
    assert rows[1][1] == "-1.5"
    table = read_csv(path, ["id"])
    assert list(table["id"]) == [*texts, "last"]
    assert math.isnan(table["delay"].iloc[-1])
