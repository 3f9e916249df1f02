import json
import random
from itertools import product

import numpy as np
import pytest
from designs.families import FANO, saved, shuffled_transversal, witt_12

import balpack
from balpack.designs import balancing, labels_all, labels_most, labels_sat
from balpack.designs.labels import Problem


def sums(blocks, plus):
    return [abs(sum(1 if x in plus else -1 for x in block)) for block in blocks]


def brute_force(blocks, v, plus_counts=None):
    """The least discrepancy and the largest balanced sub-family."""
    sets = [{x for x in range(v) if bits[x]} for bits in product([0, 1], repeat=v)]
    scores = [sums(blocks, s) for s in sets if plus_counts is None or len(s) in plus_counts]
    return min(map(max, scores)), max(sum(x <= 1 for x in score) for score in scores)


def test_the_fano_plane_cannot_be_balanced(cli, tmp_path):
    ran = cli("balance", saved(tmp_path / "f.txt", FANO), "--json", "-o", tmp_path / "part.csv")
    answer = json.loads(ran.out)
    assert (ran.status, answer["balanced"], answer["evidence"]) == (0, False, "exhaustive")
    assert answer["discrepancy"] == answer["discrepancy_lower"] == 3
    assert answer["subfamily"]["size"] == answer["subfamily"]["upper"] == 6
    written = balpack.verify(tmp_path / "part.csv")
    assert (written.valid, written.size, written.discrepancy) == (True, 6, 1)
    assert "only the 6 balanced blocks" in ran.err


def test_the_small_witt_design_cannot_be_balanced():
    result = balpack.balance(witt_12())
    assert result.balanced is False
    assert (result.discrepancy, result.subfamily.size) == (4, 60)
    assert (result.discrepancy_lower, result.subfamily_upper) == (4, 60)


@pytest.mark.parametrize("t, k, q", [(2, 4, 5), (3, 7, 7), (2, 12, 13)])
def test_a_shuffled_transversal_design_can(t, k, q):
    blocks = shuffled_transversal(t, k, q)
    result = balpack.balance(blocks)
    assert (result.balanced, result.evidence, result.subfamily.size) == (True, "proof", q**t)
    assert max(sums(blocks, set(result.plus))) == k % 2


def test_past_enumeration_the_solvers_close_both_questions():
    pairs = [[x, x + 1] for x in range(7, 28)]
    result = balpack.balance([*FANO, *pairs])
    assert (result.balanced, result.evidence, result.design.v) == (False, "solver", 28)
    assert (result.discrepancy_lower, result.discrepancy) == (3, 3)
    assert (result.subfamily.size, result.subfamily_upper) == (27, 27)


@pytest.mark.parametrize("blocks", [FANO, shuffled_transversal(2, 6, 7)])
def test_a_time_out_is_not_impossible(blocks):
    result = balpack.balance(blocks, time_limit=0)
    assert (result.balanced, result.evidence) == (None, None)
    assert result.subfamily_upper == len(blocks) and result.discrepancy_lower <= 1
    assert "undecided" in repr(result) and "cannot" not in repr(result)


def test_labels_that_balance_are_kept():
    assert balpack.balance([[1, 2, 3], [3, 4]], v=6, plus=[3, 5, 6], time_limit=0).plus == [3, 5, 6]


def test_a_solver_that_contradicts_a_labelling_is_caught(monkeypatch):
    def lying(tasks, budget, memory):
        yield 0, ("discrepancy", 5)

    monkeypatch.setattr(balancing.child, "stream", lying)
    with pytest.raises(balpack.InternalError):
        balpack.balance(FANO)


@pytest.mark.parametrize("seed", range(20))
def test_every_search_agrees_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(labels_sat, "_FIRST_ENTRIES", 8)  # several batches
    monkeypatch.setattr(labels_sat, "_DIRECT_CLAUSES", [0, 150][seed % 2])
    rng = random.Random(seed)
    v = rng.randint(3, 8)
    sizes = rng.choice([[2], [3], [v - 1], range(1, v + 1)])
    blocks = [sorted(rng.sample(range(v), rng.choice(sizes))) for _ in range(rng.randint(1, 14))]
    blocks.append(list(range(v)))
    fewest, most = rng.choice([(0, v), (0, v), sorted(rng.choices(range(v + 1), k=2))])
    design = balpack.read({"v": v, "packing": {"blocks": blocks}})
    problem = Problem(design.entries, design.sizes, v, fewest, most, seed)
    least, largest = brute_force(blocks, v, range(fewest, most + 1))
    hint = problem.any_labels()

    def outcome(search):
        sent = []
        search(sent.append)
        found = [set(np.flatnonzero(x)) for x in [hint, *sent] if not isinstance(x, tuple)]
        assert all(fewest <= len(plus) <= most for plus in found)
        scores = [sums(blocks, plus) for plus in found]
        claims = dict(x for x in sent if isinstance(x, tuple))
        return min(map(max, scores)), max(sum(x <= 1 for x in s) for s in scores), claims

    d, size, claims = outcome(lambda send: labels_all.enumerate_labellings(problem, send))
    assert (max(d, 1), size) == (claims.get("discrepancy", 1), claims["subfamily"])
    assert (d, size) == (least, largest)
    d, _, claims = outcome(lambda send: labels_sat.least_discrepancy(problem, hint, 0, send))
    assert (d, claims.get("discrepancy", 1)) == (least, max(least, 1))
    _, size, claims = outcome(lambda send: labels_most.cp_sat(problem, hint, len(blocks), send))
    assert size == claims["subfamily"] == largest
    assert outcome(lambda send: labels_most.tabu_search(problem, hint, 200, send))[1] == largest


@pytest.mark.parametrize("options", [["--time", -1], ["-o", "x.pdf"], ["--to", "csv"]])
def test_bad_options_are_refused_before_the_search(cli, tmp_path, options):
    ran = cli("balance", saved(tmp_path / "f.txt", FANO), *options)
    assert (ran.status, ran.out) == (2, "")
