"""The simulation study of Dutta and Cai, repeated. It makes no trajectory of their slew formulas.

published      their moves and results
printed        their formulas
history        those formulas on the nonlinear pendulum
comparison     NSGA-II against GDE3, by `metrics`
lift           the nine-operation lift
reproduction   runs it all, for `text` and `figures`
"""

from crane_trajectory_planner.study.reproduction import reproduce

__all__ = ["reproduce"]
