"""Entries in which digits cancel, and zeros that only a proof can find."""

import mpmath
import pytest
import sympy

import symbolic_balance as sb
from symbolic_balance.arithmetic.entries import has_enclosure

FAINT = sympy.acosh(1 + sympy.Rational(1, 10**20))  # 1.4e-10, which sympy simplifies to 0


def path(size, corner):
    rows = [[2 * (j == i + 1) + (j == i - 1) for j in range(size)] for i in range(size)]
    rows[0][0] = corner
    return rows


def test_an_entry_that_sympy_takes_for_zero_still_blows_up():
    found = sb.solve([[-1, FAINT], [0, -2]]).blowup_time()
    with mpmath.workdps(80):
        entry = mpmath.acosh(1 + mpmath.mpf(10) ** -20)
        w, top = entry / 2, (mpmath.sqrt(1 + entry**2) - 3) / 2
        assert abs(found.value * w / mpmath.atan2(w, top) - 1) < 1e-29


def test_an_entry_that_sympy_takes_for_zero_is_not_symmetric():
    outcome = sb.solve([[1, FAINT], [0, 2]], "x2").outcome()  # v = (0, 1)
    assert outcome.balanced is False


def test_an_entry_that_sympy_takes_for_zero_is_not_neutral():
    assert sb.solve([[2, FAINT], [0, 1]], "x2").outcome().neutral == []  # v = (1, FAINT)


def test_a_largest_entry_in_which_many_digits_cancel():
    entry = 1 - sympy.cos(sympy.Rational(1, 10**200))
    assert sb.solve([[0, entry], [0, 0]]).outcome().rank == 1


def test_a_logarithm_with_a_base():
    found = sb.solve([[sympy.log(3, 2, evaluate=False)]]).blowup_time()
    assert float(found) == pytest.approx(0.6309297535714574, rel=1e-14)


def test_a_matrix_of_hidden_zeros_is_refused():
    zero = (1 + sympy.sqrt(2)) ** 2 - 3 - 2 * sympy.sqrt(2)
    with pytest.raises(sb.UndecidedError, match="told from zero"):
        sb.solve([[zero]]).outcome()


def test_small_entries_of_x_have_their_digits():
    short, long = (sb.solve(path(20, 1)).at("1e-10", digits) for digits in (100, 400))
    with mpmath.workdps(500):
        pairs = [(a, b) for a, b in zip(short, long, strict=True) if abs(b) > mpmath.mpf("1e-200")]
        assert max(abs(a / b - 1) for a, b in pairs) < mpmath.mpf("1e-99")


@pytest.mark.parametrize(
    ("matrix", "agent"), [([[-1, 1], [0, -1]], "1"), ([[0, 1, -1], [0, 0, 1], [1, -1, 0]], "3")]
)
def test_a_zero_forced_by_a_symmetry_of_s_and_b(matrix, agent):
    assert sb.solve(matrix).outcome().neutral == [agent]


def test_a_faint_skew_part_beside_an_irrational_diagonal():
    found = sb.solve([[-sympy.sqrt(2), sympy.exp(-300)], [0, -2]]).blowup_time()
    with mpmath.workdps(50):
        assert abs(found.value / (2 * mpmath.pi * mpmath.exp(300)) - 1) < 1e-29


def test_a_double_trajectory_is_right_or_refused_at_a_huge_time():
    assert sb.solve([[-1e200]]).trajectory([1e200])[0, 0, 0] == pytest.approx(-1e-200, abs=0)
    with pytest.raises(sb.LimitError):
        sb.solve([[-1e200]], certify=False).trajectory([1e200])


def test_a_limit_that_rests_on_a_tie_says_so():
    with pytest.warns(UserWarning, match="numerical tie"):
        sb.solve([[1, sympy.exp(-10000)], [0, 1]]).limit()


def test_doubles_say_when_they_have_lost_the_digits():
    with pytest.warns(UserWarning, match="double precision"):
        sb.solve([[3]], certify=False).at("0.333333333333", 12)


def test_a_long_path_has_all_its_signs():
    assert sb.solve(path(30, 10**6)).outcome().undecided == []


def test_a_function_of_a_tiny_argument_is_not_zero():
    logarithm = sympy.log(1 + sympy.Rational(1, 10**1000))
    entry = sympy.sinh((logarithm + 1) ** 2 - 1)  # 2e-1000, which expand() turns into 0
    found = sb.solve([[-1, entry], [0, -1]]).blowup_time()
    assert abs(found.value / (mpmath.pi * mpmath.mpf("1e1000")) - 1) < 1e-14


def test_a_real_function_of_a_complex_argument_is_not_enclosed():
    entry = sympy.sinc(300 * sympy.I) / 10**100 - 1
    found = sb.solve([[1, entry], [entry, 0]]).blowup_time()
    assert not found.certified
    assert float(found) == pytest.approx(300e100 / float(mpmath.sinh(300)), rel=1e-12, abs=0)


def test_an_entry_on_a_jump_is_not_certified():
    zero = sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1
    assert not has_enclosure(sympy.atan2(zero, -1, evaluate=False))


def test_irrational_times_are_compared_in_balls():
    solution, tiny = sb.solve([[0, 1], [-1, 0]]), sympy.Rational(1, 10**300)
    zero = sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1
    with pytest.raises(sb.PastBlowupError):
        solution.trajectory([sympy.pi / 2 - tiny, sympy.pi / 2 + zero + tiny])
    with pytest.raises(sb.InputError, match="negative"):
        solution.at(-sympy.log(1 + sympy.pi * tiny))
    with pytest.raises(sb.InputError, match="told from 0"):
        solution.at(zero)
    assert solution.trajectory([sympy.pi / 4, "0.5"])[0, 0, 0] == pytest.approx(1)
