"""The unit of every planning time: IPOPT's solver time for the reference lift's nine operations."""

from collections.abc import Callable, Mapping

from benchmarks.cases import reference_lift
from benchmarks.peers.move import moves_of
from benchmarks.peers.optimal_control import FatropProblem, IpoptProblem
from benchmarks.timing import cpu_times

#: The headers of the two cells that `figures` gives.
FIGURES = ["CPU, ms", "Ratio to IPOPT"]
BASELINE = "CasADi/IPOPT, solver only"


def solving(peer: type[IpoptProblem | FatropProblem]) -> Callable[[], object]:
    """Build a peer's nine problems, and give the job of solving them."""
    crane, path = reference_lift()
    problems = [peer(move) for move in moves_of(path, crane)]
    return lambda: [problem.solve() for problem in problems]


def beside_baseline(
    jobs: Mapping[str, Callable[[], object]], repeats: int
) -> tuple[dict[str, float], float]:
    """Give the CPU time in s of each job, and that of the baseline, which takes turns with them."""
    seconds = cpu_times({BASELINE: solving(IpoptProblem), **jobs}, repeats)
    baseline = seconds.pop(BASELINE)
    return seconds, baseline


def figures(seconds: float, baseline: float) -> list[str]:
    """Format a CPU time, and its ratio to the baseline."""
    return [f"{1000 * seconds:.1f}", f"{seconds / baseline:.3g}"]
