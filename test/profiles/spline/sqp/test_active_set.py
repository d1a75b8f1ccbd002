"""The active-set solver finds what DAQP finds, when that is given the same program written out."""

from dataclasses import dataclass, replace

import daqp
import numpy as np
import pytest

from crane_trajectory_planner.profiles.spline.sqp.active_set import TERMS, minimise
from crane_trajectory_planner.profiles.spline.sqp.variables import BANDS

DAQP_EQUALITY, DAQP_SOLVED, DAQP_INFEASIBLE = 5, 1, -1
SEEDS = range(20)
# (variables, rows, equalities): from fewer variables than H has bands, to a corridor's size.
SHAPES = [(1, 4, 0), (2, 9, 1), (3, 30, 3), (7, 5, 2), (12, 80, 0), (30, 400, 3), (70, 1500, 1)]


@dataclass(frozen=True)
class Program:
    """Minimise x' H x / 2 + f' x subject to A x <= b. The point `inside` keeps every row."""

    hessian: np.ndarray
    gradient: np.ndarray
    vectors: np.ndarray
    terms: np.ndarray
    weights: np.ndarray
    bounds: np.ndarray
    equalities: int
    inside: np.ndarray

    @property
    def matrix(self):
        return np.einsum("rk,rkn->rn", self.weights, self.vectors[self.terms])

    def solve(self, guess=()):
        bands = np.zeros((len(self.gradient), BANDS))
        for band in range(BANDS):
            bands[band:, band] = self.hessian.diagonal(-band)
        rows = self.vectors, self.terms, self.weights, self.bounds
        return minimise(bands, self.gradient, *rows, self.equalities, guess)

    def solve_with_daqp(self):
        """Give the minimiser and the rows with a multiplier, or None if there is no minimiser."""
        is_equality = np.arange(len(self.bounds)) < self.equalities
        lower = np.where(is_equality, self.bounds, -1e30)
        sense = (DAQP_EQUALITY * is_equality).astype(np.intc)
        x, _, flag, info = daqp.solve(
            self.hessian, self.gradient, self.matrix, self.bounds, lower, sense, primal_tol=1e-10
        )
        assert flag in (DAQP_SOLVED, DAQP_INFEASIBLE)
        return (x, np.flatnonzero(info["lam"])) if flag == DAQP_SOLVED else None

    def with_rows(self, terms, weights, bounds):
        return replace(
            self,
            terms=np.concatenate([self.terms, terms]),
            weights=np.concatenate([self.weights, weights]),
            bounds=np.concatenate([self.bounds, bounds]),
        )

    def with_multiples(self, rows, factor, bounds):
        return self.with_rows(self.terms[rows], factor * self.weights[rows], bounds)


def random_program(seed, size=12, rows=80, equalities=2):
    """Make a feasible program whose unconstrained minimiser lies far outside."""
    random = np.random.default_rng(seed)
    factor = np.triu(np.tril(random.uniform(-0.5, 0.5, (size, size)), -1), 1 - BANDS)
    factor += np.diag(random.uniform(1, 3, size))
    vectors = random.normal(size=(2 * size + TERMS, size))
    program = Program(
        hessian=factor @ factor.T,
        gradient=30 * random.normal(size=size),
        vectors=vectors,
        terms=random.integers(len(vectors), size=(rows, TERMS)),
        weights=random.normal(size=(rows, TERMS)),
        bounds=np.zeros(rows),
        equalities=equalities,
        inside=random.normal(size=size),
    )
    spare = random.uniform(0.1, 3, rows) * (np.arange(rows) >= equalities)
    return replace(program, bounds=program.matrix @ program.inside + spare)


def assert_solves_to(program, expected, guess=()):
    solved, x, _ = program.solve(guess)
    assert solved
    assert x == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_the_minimiser_and_its_active_rows_are_daqps(shape):
    for seed in SEEDS:
        program = random_program(seed, *shape)
        expected, expected_active = program.solve_with_daqp()
        solved, x, active = program.solve()

        assert solved
        assert x == pytest.approx(expected, abs=1e-7)
        assert sorted(active) == list(expected_active)


def test_without_rows_the_minimiser_is_the_newton_step():
    program = random_program(0, rows=0, equalities=0)

    assert_solves_to(program, -np.linalg.solve(program.hessian, program.gradient))


def test_the_scale_of_a_row_does_not_matter():
    for seed in SEEDS:
        program = random_program(seed)
        scales = 10 ** np.random.default_rng(seed).uniform(-4, 4, len(program.bounds))
        scaled = replace(
            program, weights=program.weights * scales[:, None], bounds=program.bounds * scales
        )

        assert_solves_to(scaled, program.solve_with_daqp()[0])


def test_a_program_is_infeasible_exactly_where_daqp_says_so():
    verdicts = set()
    for seed in range(60):
        program = random_program(seed, size=8, rows=24)
        program = replace(program, bounds=program.bounds - 2)
        expected = program.solve_with_daqp()
        verdicts.add(expected is None)
        for guess in ((), range(24)):
            if expected is None:
                solved, _, active = program.solve(guess)
                assert (solved, len(active)) == (False, 0)
            else:
                assert_solves_to(program, expected[0], guess)

    assert verdicts == {False, True}


@pytest.mark.parametrize("row", [0, 5], ids=["an equality", "an inequality"])
def test_a_row_that_narrowly_contradicts_another_makes_it_infeasible(row):
    for seed in SEEDS:
        program = random_program(seed)
        opposed = program.with_multiples([row], -1, -program.bounds[[row]] - 1e-6)

        assert not opposed.solve()[0]


def test_a_row_of_zeros_counts_only_by_the_sign_of_its_bound():
    program = random_program(0)

    assert_solves_to(program.with_multiples([5], 0, [0.0]), program.solve_with_daqp()[0], [80])
    assert not program.with_multiples([5], 0, [-1e-3]).solve()[0]


@pytest.mark.parametrize("factor", [1, 3.7])
def test_duplicate_rows_change_nothing_even_if_all_are_guessed(factor):
    for seed in SEEDS:
        program = random_program(seed)
        expected, active = program.solve_with_daqp()
        doubled = program.with_multiples(np.arange(80), factor, factor * program.bounds)

        assert_solves_to(doubled, expected)
        assert_solves_to(doubled, expected, [*active, *(active + 80)])


def test_two_opposite_rows_act_as_an_equality():
    """A step at a fixed duration holds dT to zero in this way."""
    for seed in SEEDS:
        program = random_program(seed)
        pinched = replace(program, equalities=0).with_multiples([0, 1], -1, -program.bounds[:2])

        assert_solves_to(pinched, program.solve_with_daqp()[0])


def test_more_rows_than_variables_may_meet_at_the_minimiser():
    for seed in SEEDS:
        program = random_program(seed)
        corner, _ = program.solve_with_daqp()
        random = np.random.default_rng([seed, 1])
        terms = random.integers(len(program.vectors), size=(50, TERMS))
        degenerate = program.with_rows(terms, random.normal(size=(50, TERMS)), np.zeros(50))
        degenerate.bounds[80:] = degenerate.matrix[80:] @ corner

        assert_solves_to(degenerate, corner)
        assert_solves_to(degenerate, corner, range(80, 130))


GUESSES = {
    "right": lambda active, _: active,
    "reversed and repeated": lambda active, _: np.tile(active[::-1], 2),
    "every other row": lambda active, rows: np.setdiff1d(np.arange(rows), active),
    "shifted by one": lambda active, _: active + 1,
    "out of range": lambda active, rows: [-1, rows, 2**62, *active[::2]],
}


@pytest.mark.parametrize("guess", GUESSES)
@pytest.mark.parametrize("shape", SHAPES[:-1], ids=str)
def test_no_guess_changes_the_minimiser(shape, guess):
    for seed in SEEDS:
        program = random_program(seed, *shape)
        expected, active = program.solve_with_daqp()

        assert_solves_to(program, expected, GUESSES[guess](active, len(program.bounds)))


def test_a_drifting_program_is_followed_from_each_stale_active_set():
    program, random = random_program(0, 30, 400), np.random.default_rng(1)
    active, seen = (), set()
    for _ in range(30):
        program = replace(
            program,
            gradient=program.gradient + 5 * random.normal(size=30),
            vectors=program.vectors + 0.002 * random.normal(size=program.vectors.shape),
        )
        solved, x, active = program.solve(active)
        seen.add(frozenset(active))

        assert solved
        assert x == pytest.approx(program.solve_with_daqp()[0], abs=1e-7)
    assert len(seen) > 20


def test_a_hessian_that_is_not_positive_definite_gives_no_minimiser():
    program = random_program(0)

    assert not replace(program, hessian=-program.hessian).solve()[0]
