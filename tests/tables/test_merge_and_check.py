import json
from dataclasses import replace

import pytest

import balpack
from balpack.core.files import read_json, write_atomic
from balpack.core.step import Step


@pytest.fixture
def folder(tmp_path, built, fill):
    return fill(tmp_path / "table", built(2, 3, 9), built(3, 5, 11, blocks=2), built(3, 5, 12))


def lower_a_bound(path):
    document = read_json(path)
    for split in document["splits"]:
        step = document["steps"][split["step"]]
        step["bound"] = min(step["bound"], document["upper"] - 1)
    write_atomic(path, json.dumps(document | {"upper": document["upper"] - 1}).encode())


def by_solver(result):
    step = result.steps[6]
    word = Step(step.shape, "solver", step.weights, step.bound - 1, (step,), {"name": "CP-SAT"})
    return replace(result, steps={**result.steps, 6: word})


def the_failure(dir):
    verdict = balpack.check_table(dir)
    assert not verdict.ok and not verdict
    return "\n".join(verdict.failures)


def test_a_sound_table_is_confirmed(folder):
    heard = []
    verdict = balpack.check_table(folder, progress=lambda *event: heard.append(event))
    assert (verdict.ok, verdict.checked, verdict.failures) == (True, 3, ())
    assert heard[0] == (1, 3, "A(2,3,9) = 10 (proof)") and len(heard) == 3


def test_check_finds_a_false_bound(folder):
    lower_a_bound(folder / "certificates/3-5-12.json.gz")
    assert the_failure(folder).startswith("A(3,5,12): step ")


def test_check_finds_a_solvers_word(folder, built):
    by_solver(built(3, 5, 12)).save(folder / "certificates/3-5-12.json.gz")
    assert "solver's word" in the_failure(folder)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2,3,9,10,10", "2,3,9,11,11", "lower is 11 in table.csv, but 10"),
        ("proof,false", "proof,true", "contradicts"),
        ("10,proof", "10,exhaustive", "evidence is 'exhaustive'"),
        ("2,3,9,", "2,3,8,", "A(2,3,8): it has a row in table.csv, but no certificate"),
        ("2,3,9,", "2,3,8,", "A(2,3,9): it has a certificate, but no row"),
        ("3,5,11,", "3,5,12,", "repeats a cell"),
    ],
)
def test_check_finds_a_csv_that_disagrees(folder, old, new, words):
    csv = folder / "table.csv"
    csv.write_text(csv.read_text().replace(old, new))
    assert words in the_failure(folder)


def test_check_finds_misnamed_truncated_and_missing_files(folder):
    certificates = folder / "certificates"
    (certificates / "2-3-9.json.gz").rename(certificates / "2-3-8.json.gz")
    (certificates / "3-5-11.json.gz").write_bytes(b"\x1f\x8b\x08")
    (folder / "table.csv").unlink()
    failure = the_failure(folder)
    for words in "not a certificate of A(2,3,8)", "damaged gzip", "table.csv is missing":
        assert words in failure


def test_check_finds_a_table_that_is_not_monotone(folder, built, fill):
    built(3, 5, 12, blocks=1).save(folder / "certificates/3-5-12.json.gz")
    built(3, 5, 10, blocks=1, loose=True).save(folder / "certificates/3-5-10.json.gz")
    failure = the_failure(fill(folder))
    assert "A(3,5,11): not monotone, as its lower" in failure
    assert "A(3,5,10): not monotone, as its upper" in failure


def test_a_table_may_be_empty_but_not_absent(tmp_path, fill, ship):
    ship(tmp_path)
    assert "missing" in the_failure(None)
    verdict = balpack.check_table(fill(tmp_path))
    assert (verdict.ok, verdict.checked) == (True, 0)


def test_merge_takes_the_best_of_each_side(tmp_path, built, fill, cli):
    one = fill(tmp_path / "one", built(2, 3, 9), built(3, 5, 12, blocks=5, loose=True))
    two = fill(tmp_path / "two", built(3, 5, 12, blocks=1))
    (two / "searches.csv").write_text("t,k,v,engine,seed,seconds,cores\n3,5,12,auto,7,60.0,1\n")
    ran = cli("merge", one, two, "--dir", tmp_path / "all")
    assert (ran.status, ran.out) == (0, "1 of 2 cells exact, 2 written\n")
    assert repr(balpack.lookup(3, 5, 12, dir=tmp_path / "all")) == "5 <= A(3,5,12) <= 13 (proof)"
    assert (tmp_path / "all/searches.csv").read_text() == (two / "searches.csv").read_text()
    assert balpack.merge([one, two], dir=tmp_path / "all").tightened == ()


def test_merge_passes_gains_on(tmp_path, built, fill):
    fill(tmp_path, built(2, 3, 7, blocks=1), built(3, 4, 7, blocks=1), built(3, 4, 9, blocks=1))
    built(3, 4, 8).save(tmp_path / "gain.json")
    balpack.merge(tmp_path / "gain.json", dir=tmp_path)
    assert [(e.lower, e.lower_method) for e in balpack.table(v="7,9", dir=tmp_path)] == [
        (6, "a (3,4,8) packing, derived at a point"),
        (6, "a (3,4,8) packing, shortened"),
        (12, "the packing of A(3,4,8)"),
    ]


def test_merge_leaves_out_what_fails_and_keeps_the_rest(tmp_path, folder, cli):
    lower_a_bound(folder / "certificates/3-5-12.json.gz")
    (folder / "certificates/3-5-11.json.gz").write_text("[]")
    ran = cli("merge", folder, "--dir", tmp_path / "all")
    assert ran.status == 1 and "3-5-12.json.gz: step" in ran.err and "3-5-11.json.gz" in ran.err
    assert [entry.v for entry in balpack.table(dir=tmp_path / "all")] == [9]


def test_merge_keeps_only_the_checkable_part_of_a_solvers_result(tmp_path, built):
    by_solver(built(3, 5, 12)).save(tmp_path / "word.json")
    (entry,) = balpack.merge(tmp_path / "word.json", dir=tmp_path).entries
    assert (entry.upper, entry.evidence) == (13, "proof")


@pytest.mark.parametrize("question", [{"split": 6}, {"unbalanced": True}])
def test_merge_refuses_the_answer_to_another_question(tmp_path, question):
    balpack.solve(2, 3, 9, engine="bounds", fresh=True, **question).save(tmp_path / "other.json")
    changes = balpack.merge(tmp_path / "other.json", dir=tmp_path)
    assert changes.entries == () and "over all splits" in changes.failures[0]


def test_a_merged_remark_is_one_line_and_no_formula(tmp_path, built):
    replace(built(2, 3, 9), lower_method="=1+1\n\x1b[2J").save(tmp_path / "odd.json")
    assert balpack.merge(tmp_path / "odd.json", dir=tmp_path).entries[0].lower_method == "1+1 [2J"


def test_merge_refuses_a_missing_source_before_it_writes(tmp_path, cli):
    ran = cli("merge", tmp_path / "nowhere", "--dir", tmp_path / "all")
    assert ran.status == 2 and "nowhere" in ran.err and not (tmp_path / "all").exists()


def test_a_bad_number_of_jobs_is_no_fault_of_the_certificates(folder):
    with pytest.raises(balpack.BalpackError, match="jobs"):
        balpack.check_table(folder, jobs=0)
    with pytest.raises(balpack.BalpackError, match="jobs"):
        balpack.merge(folder, dir=folder, jobs=0)
