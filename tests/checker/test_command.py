import gzip
import json
import subprocess
import sys

import pytest

import balpack


@pytest.fixture
def files(small, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.json").write_text(json.dumps(small))
    (tmp_path / "good.json.gz").write_bytes(gzip.compress(json.dumps(small).encode("utf-16")))
    small["steps"][1]["bound"] -= 1
    (tmp_path / "bad.json").write_text(json.dumps(small))
    return tmp_path


def test_all_confirmed(cli, files):
    ran = cli("check", "good.json", "good.json.gz")
    assert ran.status == 0
    assert ran.out.splitlines() == [
        f"{name}: confirmed: A(3,4,8) = 12 (proof)" for name in ["good.json", "good.json.gz"]
    ]


def test_a_failure_names_the_step_and_the_other_files_are_still_checked(cli, files):
    ran = cli("check", "bad.json", "good.json")
    assert ran.status == 1
    assert ran.out.splitlines() == [
        "bad.json: NOT confirmed: step 1 (count, on (3,4) on 5+3 points with 2 plus): "
        "it claims 6, but the rule gives 7",
        "  confirmed only: A(3,4,8) >= 12",
        "good.json: confirmed: A(3,4,8) = 12 (proof)",
    ]


def test_json(cli, files):
    ran = cli("check", "--json", "good.json", "bad.json")
    reports = [json.loads(line) for line in ran.out.splitlines()]
    assert [(r["file"], r["ok"], r["lower"], r["upper"], r["evidence"]) for r in reports] == [
        ("good.json", True, 12, 12, "proof"),
        ("bad.json", False, 12, None, None),
    ]


@pytest.mark.parametrize(
    "content", [b"", b"[1]", b'{"t": 3', b"\xff\x00\xfe", b"\x1f\x8bxx", b"[" * 10**5, b"9" * 10**5]
)
def test_a_damaged_file_is_not_confirmed(cli, files, content):
    (files / "damaged").write_bytes(content)
    ran = cli("check", "damaged")
    assert ran.status == 1 and ran.out.startswith("damaged: NOT confirmed: ")


@pytest.mark.parametrize(
    "args",
    [[], ["good.json", "absent.json"], ["."], ["--jobs", 0, "good.json"], ["--table", "a", "b"]],
)
def test_a_usage_error(cli, files, args):
    ran = cli("check", *args)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)


def test_a_table(cli, files):
    assert cli("sweep", "--dir", "t", "-t", 2, "-k", 3, "-v", "6-7", "--jobs", 1).status == 0
    assert cli("check", "--table", "t").out == "certificates checked: 2; all confirmed\n"
    min((files / "t").rglob("*.json.gz")).write_bytes((files / "bad.json").read_bytes())
    ran = cli("check", "--table", "t", "--json")
    assert ran.status == 1 and "step 1 (count" in json.loads(ran.out)["failures"][0]


def test_exporting_says_when_there_is_no_proof_to_write(cli, files, small):
    ran = cli("check", "good.json", "--export-proofs", "out/proofs")
    assert ran.status == 0 and ran.out.endswith("(proof)\n  it holds no LRAT proof\n")
    small["steps"][1] |= {"rule": "sat", "data": {"proofs": []}}
    (files / "sat.json").write_text(json.dumps(small))
    ran = cli("check", "sat.json", "--export-proofs", "out/proofs")
    assert ran.status == 1 and "cannot export the proofs: step 1 (sat" in ran.out
    assert not list((files / "out/proofs").iterdir())


def test_a_proof_is_checked_without_any_search_library(files):
    script = (
        "import sys, balpack; assert balpack.check('good.json');"
        "print({'numba', 'igraph', 'ortools', 'pysat', 'balpack.solvers'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("cell", [(1, 1, 1), (1, 1, 5), (7, 7, 7), (5, 7, 16), (2, 3, 301)])
def test_what_solve_writes_is_confirmed(cell, tmp_path):
    result = balpack.solve(*cell, engine="bounds", fresh=True)
    result.save(tmp_path / "c.json")
    for verdict in map(balpack.check, [result, tmp_path / "c.json"]):
        assert (verdict.ok, verdict.lower, verdict.upper) == (True, result.lower, result.upper)
