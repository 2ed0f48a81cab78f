"""The sparse certificate: against the dense one, against wrong proposals, and at real sizes."""

import json
import tracemalloc
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from networks import network
from scipy import sparse

import symbolic_balance as sb
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions.estimated.xxt import SparseFlow
from symbolic_balance.solutions.proved import dense_or_sparse, effort, products
from symbolic_balance.solutions.proved.prover import Prover
from symbolic_balance.solutions.proved.route import NotProved
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2 import separation
from symbolic_balance.solutions.proved.x2.proposals import Proposal
from symbolic_balance.solutions.proved.xxt import gap

both_models = pytest.mark.parametrize("model", ["x2", "xxt"])
seeds = st.integers(0, 2**32)
FEW = 12  # agents; the most that `by_hubs` leaves to the dense routes


@contextmanager
def by_hubs(matrix, model, split=True):
    """A prover that treats a small network as it would a large one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "ALWAYS_DENSE", FEW)
        patch.setattr(effort, "_MAX_DENSITY", 1)
        patch.setattr(dense_or_sparse, "_DENSE_FIRST", FEW)
        patch.setattr(products, "_MOST_IN_BALLS", FEW)
        limits = replace(effort.DEFAULT, dense_agents=FEW, agents_in_balls=FEW)
        yield Prover(Start(as_matrix(matrix), effort=limits), model, split=split)


def varied(kind, seed):
    random, x = np.random.default_rng(seed), network(36, seed, 3)
    if kind == "components":
        x = sparse.block_diag([x, network(20, seed + 1, 4), [[3]], [[1, 2], [-1, 1]]])
    elif kind == "twins":  # the hubs, once more, with the same opinions both ways
        order = [*range(36), 0, 1, 1]
        x = x[order][:, order]
    elif kind == "near tie":
        x = sparse.block_diag([x, x * (1 + 2.0**-50)])
    elif kind == "scales":
        x.data *= 10.0 ** random.integers(-12, 1, x.nnz)
    elif kind == "symmetric":
        x = x + x.T
    elif kind == "decimals":
        return [[Fraction(int(value * 7), 10) for value in row] for row in x.toarray()]
    return as_matrix(x).shifted(f"{random.uniform(-0.1, 0.1):.3f}" if kind == "shifted" else 0)


KINDS = ["plain", "components", "twins", "near tie", "scales", "symmetric", "decimals", "shifted"]


def agree(matrix, model):
    """Whether the sparse certificate applies. If so, it must be that of the whole dense matrix."""
    dense = Prover(Start(as_matrix(matrix)), model, split=False)
    with by_hubs(matrix, model) as prover:
        try:
            ours, limit, signs = (
                prover.time_in_balls(60),
                prover.limit_in_balls(40),
                prover.pattern(),
            )
        except NotProved:
            return False
    theirs, whole = dense.time_in_balls(200), dense.pattern()
    assert theirs is None if ours is None else ours.overlaps(theirs)
    assert (signs.rank, signs.doubt) == (whole.rank, None)
    with precision(300):
        assert limit.normalised().overlaps(dense.limit_in_balls(150).normalised())
    told = ~(signs.undecided | whole.undecided)
    assert np.array_equal(
        *(np.outer(pattern.rows[told], pattern.columns[told]) for pattern in (signs, whole))
    )
    return True


@both_models
@given(st.sampled_from(KINDS), seeds)
def test_the_sparse_and_the_dense_certificate_agree(model, kind, seed):
    assume(agree(varied(kind, seed), model))


@both_models
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_network_has_a_sparse_certificate(model, kind):
    assert any(agree(varied(kind, seed), model) for seed in range(4))


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_second_eigenvector_is_never_certified(monkeypatch, symmetric, seed):
    x = network(60, seed).toarray()
    x = x + x.T * (1 if symmetric else 0.9)

    def proposing(place):
        def proposal(matrix):
            values, right = np.linalg.eig(matrix.entries.toarray())
            chosen = np.argsort(np.where(values.imag == 0, -values.real, np.inf))[place]
            left = np.linalg.inv(right)[chosen]
            return Proposal(matrix, values[chosen].real, right[:, chosen].real, left.real)

        return proposal

    monkeypatch.setattr(separation, "sparse_proposal", proposing(0))
    with by_hubs(x, "x2", split=False) as prover:
        assert prover.time(30).value
    monkeypatch.setattr(separation, "sparse_proposal", proposing(1))
    with by_hubs(x, "x2", split=False) as prover, pytest.raises(NotProved):
        prover.time(30)


@pytest.mark.parametrize("ratio", [1.5, 1 + 1e-5, 1 + 1e-12])
def test_the_slower_of_two_components_is_never_certified(monkeypatch, ratio):
    x = network(40)
    both = sparse.block_diag([x, x * ratio])

    class Slower(SparseFlow):
        def pole(self, progress, guess=None):
            start = np.repeat([1.0, 0.0], 40)[self.order]
            return super().pole(progress, (self._first_time(start), start))

    monkeypatch.setattr("symbolic_balance.solutions.estimated.xxt.SparseFlow", Slower)
    with by_hubs(both, "xxt", split=False) as prover:
        proposed = gap.SparseProposal(prover.start.network, prover.start.progress).time
        expected = float(sb.solve(x).blowup_time()) * 2.0**prover.start.exponent
        assert proposed == pytest.approx(expected)
        with pytest.raises(NotProved):
            prover.time(30)


@both_models
def test_a_narrow_lead_between_large_components(model):
    x = as_matrix(network(300)).tolist()
    zeros, factor = [0] * 300, 1 + Fraction(1, 10**60)
    rows = [row + zeros for row in x] + [zeros + [Fraction(v) * factor for v in row] for row in x]
    both, alone = sb.solve(rows, model), sb.solve(x, model).outcome()
    assert both.outcome().certified
    assert both.outcome().neutral == [*map(str, range(1, 301)), *_moved(alone.neutral, 300)]


def _moved(agents, step):
    return [str(int(agent) + step) for agent in agents]


def test_agents_far_from_the_core_get_the_precision_that_they_need():
    tail = sparse.diags([np.where(np.arange(599) == 400, -1.0, 1.0)], [1]).tolil()
    tail[0, 0] = 100  # a weight falls by about 200 at each step, to 1e-1378
    outcome = sb.solve(tail + tail.T).outcome()
    assert outcome.certified
    assert outcome.factions == [_moved(range(401), 1), _moved(range(199), 402)]


@pytest.mark.parametrize("power", [0, 40, 289, 400])
def test_a_tie_that_underflows_before_scaling_still_counts(power):
    """Two chains lead to a pair of friends, and one faint tie joins them. Each step gains 1,000."""
    size, last, value = 70, 41, Fraction(1, 1000)
    x = np.full((size, size), Fraction(0))
    x[range(3, last + 1), range(2, last)] = Fraction(1)
    x[0, 1], x[1, 0], x[last, 0] = value, value, -value
    x[2, 0], x[22, 21] = Fraction(1, 10**80), Fraction(1, 10**36)
    u = [Fraction(1), Fraction(1)]
    for agent in range(2, last + 1):
        u.append(x[agent, :agent] @ u / value)
    assert u[last] == 9999
    limit = Prover(Start(as_matrix((x / 10**power).tolist())), "x2").limit_in_balls(60)
    with precision(200):
        entries = limit.normalised()
        assert entries[last, 0].overlaps(9999 * entries[0, 0])
        assert entries[last, 0] > 0


@both_models
def test_a_shift_stays_a_term_of_rank_one(model):
    tracemalloc.start()
    solution = sb.solve(network(4000), model, shift="-0.001")
    assert solution.outcome().certified
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 4000**2 / 4
    rough = sb.solve(solution.matrix, model, certify=False).blowup_time()
    assert float(solution.blowup_time()) == pytest.approx(float(rough), rel=1e-11)


def test_an_acyclic_network_never_blows_up_and_has_a_limit():
    size = 30_000
    star = sparse.csr_array(
        (np.ones(size - 2), (np.arange(2, size), np.ones(size - 2))), (size,) * 2
    )
    solution = sb.solve(star + sparse.csr_array(([-1.0], ([1], [0])), (size,) * 2), "x2")
    time, outcome = solution.blowup_time(), solution.outcome()
    assert (time.value, time.certified) == (mpmath.inf, True)
    # X0 squared: everyone but the first two dislikes the first.
    assert (outcome.rank, outcome.certified, outcome.neutral) == (1, True, ["2"])


@pytest.mark.parametrize("size", [12, 251, 3000])
def test_a_hierarchy_with_equal_self_opinions(size):
    solution = sb.solve(sparse.eye(size) + sparse.eye(size, k=1), "x2")
    assert solution.blowup_time().lower <= 1 <= solution.blowup_time().upper
    assert solution.outcome().certified
    assert solution.outcome().neutral == _moved(range(size - 2), 2)


def test_a_network_without_hubs_is_answered_in_doubles_with_the_reason():
    random, size = np.random.default_rng(0), 4000
    ends = (np.repeat(np.arange(size), 10), random.integers(size, size=10 * size))
    x = sparse.csr_array((random.choice([-1.0, 1.0], 10 * size), ends), (size, size))
    found = sb.solve(x + x.T).blowup_time()
    assert not found.certified
    assert "no small set of hubs" in found.notes[0]


def test_a_proof_shows_progress_and_can_be_taken_up_after_an_interrupt():
    stages = []

    def interrupt_once(stage, done, total):
        stages.append(stage)
        if stage == "Refining the blow-up" and done and stages.count(stage) == 2:
            raise KeyboardInterrupt

    solution = sb.solve(network(700), progress=interrupt_once)
    with pytest.raises(KeyboardInterrupt):
        solution.blowup_time()
    assert "Proving the gap" in stages
    assert str(solution.blowup_time()) == str(sb.solve(network(700)).blowup_time())


def test_a_proof_that_would_not_fit_is_refused_first(monkeypatch):
    monkeypatch.setattr(effort.os, "sysconf", lambda name: 4096, raising=False)
    with pytest.raises(sb.LimitError, match="GB"):
        sb.solve(np.ones((2400, 2400)), certify=True).blowup_time()


def test_bitcoin_alpha(public_data, cli):
    run = cli("analyze", public_data / "soc-sign-bitcoinalpha.csv", "--json")
    x2, xxt = (json.loads(run.stdout)["models"][model] for model in ("x2", "xxt"))
    # From an exact Rayleigh quotient, by an independent program.
    assert x2["blowup_time"].startswith("0.01070470547088455405366472")
    assert xxt["blowup_time"].startswith("0.008885865010681304716923037")
    assert [len(faction) for faction in xxt["factions"]] in ([3031, 249], [249, 3031])
    assert len(xxt["neutral"]) == 503
    for result in (x2, xxt):
        assert (result["certified"], result["outcome_certified"], result["digits"]) == (
            True,
            True,
            30,
        )
        assert not result["undecided"]


@both_models
@pytest.mark.parametrize("undirected", [False, True])
def test_the_wikipedia_elections(public_data, model, undirected):
    solution = sb.solve(sb.read(public_data / "wikielections.txt", undirected=undirected), model)
    time, outcome = solution.blowup_time(), solution.outcome()
    assert time.certified and outcome.certified and not outcome.undecided
    rough = sb.solve(solution.matrix, model, certify=False).blowup_time()
    assert float(time) == pytest.approx(float(rough), rel=1e-11)


@pytest.mark.parametrize("certify", [None, True])
def test_tied_components_beyond_any_proof_are_refused_without_a_decomposition(certify, monkeypatch):
    one = network(1_200)
    solution = sb.solve(sparse.block_diag([one, one]), "x2", certify=certify)
    monkeypatch.setattr(separation, "_by_discs", lambda _: pytest.fail("a dense decomposition"))
    assert solution.blowup_time().certified
    with pytest.raises(sb.UndecidedError, match="several components") as caught:
        solution.outcome()
    assert "--certify" not in str(caught.value)
