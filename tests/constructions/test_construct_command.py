import json

import pytest

import balpack
from balpack.constructions import large_set


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "k4.txt": "# K4\r\na b\r\nc d\r\n\r\na,c\r\nb,d\r\n\r\n\r\n{a, d}\r\n{b, c}\r\n",
        "points.json": "[[[10]], [[20]], [[30]]]",
        "ragged.txt": "1 2\n3 4 5\n",
        "twice.txt": "1 1\n",
        "empty.txt": "\n",
        "odd.json": "[[[1, 2]], 3]",
        "deep.json": "[[[[1, 2]]]]",
        "fano.txt": "".join(f"{x} {(x + 1) % 7} {(x + 3) % 7}\n" for x in range(7)),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, newline="")
    return tmp_path


def built(cli, line):
    ran = cli("construct", *line.split(), "--json")
    assert ran.status == 0, ran.err
    data = json.loads(ran.out)
    plus = None if "--unbalanced" in line else data["packing"]["plus"]
    packing = balpack.Packing(*map(int, line.split()[:3]), data["packing"]["blocks"], plus)
    assert packing.size == data["size"]
    return data["method"], data["size"]


def test_text_json_and_file_agree(cli):
    ran = cli("construct", 4, 5, 17, "-o", "out.json")
    assert "336 blocks" in ran.out and "9 plus, 8 minus" in ran.out
    assert balpack.read("out.json").to_packing(4) == balpack.construct(4, 5, 17).packing
    assert built(cli, "4 5 17") == ("large-set", 336)


def test_standard_output_holds_the_blocks_alone(cli):
    out = cli("construct", 2, 3, 7, "--unbalanced", "-o", "-", "--format", "words").out
    assert [line.count("1") for line in out.splitlines()] == [3] * 7


def test_each_listed_method_builds_what_it_lists_or_repeats_the_reason(cli):
    for offer in json.loads(cli("construct", 3, 4, 16, "--list", "--json").out)["constructions"]:
        if offer["applies"]:
            method, size = built(cli, f"3 4 16 --method {offer['method']}")
            assert method == offer["method"]
            assert size == offer["size"] if offer["exact"] else size >= offer["size"]
        else:
            ran = cli("construct", 3, 4, 16, "--method", offer["method"])
            assert ran.status == 2 and offer["description"] in ran.err


def test_a_list_past_the_limits_is_still_shown(cli):
    first = cli("construct", 10, 11, 900, "--list").out.splitlines()[0]
    assert "3.727e21" in first and "past the limits" in first


def test_the_rectangle(cli):
    row = cli("construct", 2, 3, 16, "--rectangle").out.splitlines()[2]
    assert row.split() == ["0", "|", "7", "5", "[5]", "[4]", "[3]", "[2]", "3", "1"]
    assert len(json.loads(cli("construct", 2, 3, 9, "--rectangle", "--json").out)["rectangle"]) == 4


def test_partitions_from_files(cli, folder):
    assert built(cli, "2 3 7 --plus k4.txt --minus points.json") == ("product", 6)
    assert built(cli, "4 4 9 --plus k4.txt") == ("large-set", 12)
    (folder / "nine.json").write_text(json.dumps([system.blocks for system in large_set(9)]))
    assert built(cli, "5 6 18 --method large-set --plus nine.json") == ("large-set", 1008)


def test_neighbours_of_a_file(cli):
    cli("construct", 5, 8, 24, "-o", "octads.json")
    for line, size in (
        ("5 8 23 --method shorten", 330),
        ("4 7 23 --method derive", 165),
        ("13 16 24 --method complement", 495),
        ("5 8 26 --method lengthen", 495),
    ):
        assert built(cli, f"{line} --start octads.json") == (line.split()[-1], size)
    assert built(cli, "3 4 7 --method complement --start fano.txt --unbalanced")[1] == 7


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("3 2 9", "t must be at most k"),
        ("-1 3 9", "t must be at least 1"),
        ("2 3 9 --method nothing", "choose from"),
        ("5 6 14 --method large-set", "order 7"),
        ("2 3 10 --rectangle", "v = 4m"),
        ("3 4 8 --rectangle", "(2,3)"),
        ("2 3 9 --list -o out.json", "no files"),
        ("2 3 9 -o nowhere/out.json", "no folder"),
        ("2 3 9 --format csv", "needs -o"),
        ("2 3 9 --json -o -", "choose one"),
        ("2 3 9999", "past the limit"),
        ("3 4 8 --plus missing.txt", "missing.txt"),
        ("3 4 8 --plus ragged.txt", "line 2"),
        ("3 4 8 --plus twice.txt", "repeats a point"),
        ("3 4 8 --plus empty.txt", "no blocks"),
        ("3 4 8 --plus odd.json", "class 2"),
        ("3 4 8 --plus deep.json", "whole number or a name"),
        ("3 4 8 --minus k4.txt", "plus side"),
        ("2 4 8 --plus k4.txt", "t ≥ 3"),
        ("3 4 7 --plus k4.txt", "v ≥ 8"),
        ("3 5 8 --plus k4.txt", "k = 4"),
        ("3 4 8 --plus k4.txt --method sums", "two partitions"),
        ("2 3 6 --start fano.txt", "needs the method"),
        ("2 3 6 --start fano.txt --method shorten", "labels"),
        ("2 3 8 --start fano.txt --method shorten --unbalanced", "more than 8 points"),
    ],
)
def test_bad_input_gets_one_line(cli, line, reason):
    ran = cli("construct", *line.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert reason in ran.err
