"""From a path to a verified plan, and from a plan to a verified stop.

`lift` and `attempts` run these in turn: `admission` refuses what no timing could make safe,
`thinning` finds the legs that matter, `operations` shares the limits among them, `quickest` finds
their least durations, and `timing` chooses their motions. `reserve` tightens the limits that a dead
band would break. `stop` and `resume` interrupt a lift and carry on with it. `route` finds the path
as well. `change` gives a lift a new course at a `takeover`, by `joining` a path or by `rerouting`.
"""

from crane_trajectory_planner.planning.change import plan_change
from crane_trajectory_planner.planning.lift import plan_lift
from crane_trajectory_planner.planning.route import find_route, plan_route
from crane_trajectory_planner.planning.stop import plan_stop

__all__ = ["find_route", "plan_change", "plan_lift", "plan_route", "plan_stop"]
