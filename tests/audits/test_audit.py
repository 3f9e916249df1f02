import json
from pathlib import Path

import pytest

import balpack
from balpack.audits import Case, Finding, printed, triples
from balpack.audits.optima import Optimum

PAGE = Path(__file__).parents[2] / "docs" / "paper.md"

# The smallest counterexample to each statement that does not simply hold.
WRONG = {
    "approximate-bound": ("(2,3,21)", "49 blocks"),
    "extra-blocks": ("TD(3,4,3)", "share 3 points"),
    "lemma-1": ("(1,2,4), p=3", "= 2, above 1"),
    "lemma-3": ("(1,2,4)", "= 2, not below 2"),
    "theorem-1": ("(1,2,4)", "= 2, not below 2"),
    "lemma-4": ("p=6, q=1", "= 6, not 3"),
    "example-1": ("v=9", "= 10, not 9"),
    "claim-4": ("p=2, sets [(0, 1)] and []", "a row repeats"),
    "construction-1": ("p=4", "4 blocks, not 8"),
    "construction-2": ("p=6", "12 blocks, not 18"),
    "theorem-2": ("v=4", "= 1, not 2"),
    "lemma-6": ("p=2", "share 2 points"),
    "added-triples": ("v=9", "2 triples are added, not 4"),
    "lemma-7": ("v=5", "= 2, not 3"),
    "lemma-7-parity": ("p=6", "row 0 holds 2"),
    "sums-zero-4m+2": ("(5,6,10)", "0 balanced blocks"),
    "product": ("M(1,3,6)", "share 4 points"),
    "count-4-5": ("m=4", "336 blocks, not 168"),
    "growth-4-5": ("(4,5)", "about 1/192"),
    "growth-5-6": ("(5,6)", "about 8/9"),
    "sextuple-count": ("m=4", "1428 blocks, not 476"),
    "large-sets": ("v=7", "2 disjoint systems"),
    "theorem-4": ("M(1,3,6)", "t = 5, not 4"),
    "prime-multiple": ("v=3, π=2", "order 8"),
}


@pytest.fixture(scope="module")
def report():
    return balpack.audit()


def test_the_page_is_up_to_date(report):
    stale = "run: balpack audit --markdown -o docs/paper.md"
    assert PAGE.read_text(encoding="utf-8") == report.markdown(), stale


def test_the_findings(report):
    assert {f.id for f in report.findings if f.verdict != "holds"} == set(WRONG)
    assert len({f.id for f in report.findings}) == len(report.findings)
    for name, (case, found) in WRONG.items():
        smallest = report[name].counterexamples[0]
        assert smallest.case == case and found in smallest.found, name
    assert [case.case for case in report["theorem-2"].counterexamples] == ["v=4"]
    assert all(case.case.startswith("(1,") for case in report["theorem-1"].counterexamples)
    assert report["sums-odd"].cases[0] == Case("(5,6,16)", True, "392 blocks")


def test_no_construction_exceeds_a_bound(report):
    for row in report.sizes:
        assert max(row.sizes.values()) <= row.upper <= row.corollary1


def test_the_command(report, cli, monkeypatch, tmp_path):
    monkeypatch.setattr("balpack.audits.audit", lambda: report)
    assert "Theorem 2: holds with exceptions" in cli("audit").out
    claims = {claim["id"]: claim for claim in json.loads(cli("audit", "--json").out)["claims"]}
    assert claims["example-1"]["smallest_counterexample"]["case"] == "v=9"
    assert claims["theorem-3"]["verdict"] == "holds"
    assert cli("audit", "--markdown", "-o", tmp_path / "page.md").out == ""
    assert (tmp_path / "page.md").read_text(encoding="utf-8") == report.markdown()
    assert cli("audit", "--json", "--markdown").status == 2


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        ([True, None], "holds"),
        ([True] * 4 + [False], "holds with exceptions"),
        ([True] * 3 + [None, False], "fails"),
        ([None], "undecided"),
    ],
)
def test_the_verdict_follows_from_the_cases(outcomes, verdict):
    assert Finding("", "", "", "", tuple(Case("", o, "") for o in outcomes)).verdict == verdict


def test_an_interval_decides_only_what_it_can():
    known = Optimum("A", 10, 12)
    assert [known.equals("", n).holds for n in (9, 10, 12, 13)] == [False, None, None, False]
    assert [known.at_most("", n).holds for n in (9, 10, 11, 12)] == [False, None, None, True]
    assert [known.below("", n).holds for n in (10, 11, 12, 13)] == [False, None, None, True]


def test_a_misprint_would_be_caught(monkeypatch):
    monkeypatch.setattr(printed, "TRIPLES_ON_16", [(0, 6, 8), *printed.TRIPLES_ON_16[1:]])
    monkeypatch.setitem(printed.RECTANGLES, 16, printed.RECTANGLES[16][::-1])
    assert [case.holds for case in triples.printed_triples()] == [False]
    assert [case.holds for case in triples.printed_rectangles()] == [False, True, True]
