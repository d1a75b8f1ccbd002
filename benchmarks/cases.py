"""The lifts and the options that several benchmarks use."""

from pathlib import Path

from crane_trajectory_planner import Crane, LiftPath, Options, read_crane, read_path

EXAMPLES = Path(__file__).parents[1] / "examples"

# One worker keeps all the work in the process whose CPU time is measured.
DEFAULT = Options(workers=1)
FASTEST = Options(workers=1, optimizer="sweep", select="fastest")
#: The options of `slung_lift`, by their flat names. Together they make a stop hardest to plan.
SLUNG = {"load_mass": 2000.0, "sling_length": 5.0, "corridor": 1.0, "rope_tolerance": 0.05}
#: The mass below the hook in `elastic_lift`, in kg.
ELASTIC_LOAD = 2000.0


def reference_lift() -> tuple[Crane, LiftPath]:
    """Give the paper's nine operations, on its scale crane."""
    return read_crane(EXAMPLES / "scale-crane.yaml"), read_path(EXAMPLES / "reference-lift.csv")


def site_lift() -> tuple[Crane, LiftPath]:
    """Give four long operations, on a full-size crane."""
    return read_crane(EXAMPLES / "site-crane.yaml"), read_path(EXAMPLES / "site-lift.csv")


def slung_lift() -> tuple[Crane, LiftPath]:
    """Give five long legs on a maker's crane, for the options `SLUNG`."""
    return read_crane("liebherr-172-ec-b-8"), read_path(Path(__file__).with_name("slung-lift.csv"))


def elastic_lift() -> tuple[Crane, LiftPath]:
    """Give five operations on a full-size crane that flexes, for the `ELASTIC_LOAD`."""
    return read_crane("site-crane-elastic"), read_path(EXAMPLES / "elastic-lift.csv")
