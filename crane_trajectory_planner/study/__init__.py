"""The paper's simulation study, repeated. Nothing here makes a trajectory of its slew formulas."""

from crane_trajectory_planner.study.reproduction import reproduce

__all__ = ["reproduce"]
