"""The lifts and the options that several benchmarks use."""

from pathlib import Path

from crane_trajectory_planner import Crane, LiftPath, Options, read_crane, read_path

EXAMPLES = Path(__file__).parents[1] / "examples"

# One worker keeps all the work in the process whose CPU time is measured.
DEFAULT = Options(workers=1)
FASTEST = Options(workers=1, optimizer="sweep", select="fastest")


def reference_lift() -> tuple[Crane, LiftPath]:
    """Give the paper's nine operations, on its scale crane."""
    return read_crane(EXAMPLES / "scale-crane.yaml"), read_path(EXAMPLES / "reference-lift.csv")


def site_lift() -> tuple[Crane, LiftPath]:
    """Give four long operations, on a full-size crane."""
    return read_crane(EXAMPLES / "site-crane.yaml"), read_path(EXAMPLES / "site-lift.csv")
