"""A planner and a simulator in processes of their own, and a user's side of their interfaces."""

import contextlib
import math
import signal
from dataclasses import asdict

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point
from rclpy.action import ActionClient
from rclpy.qos import QoSProfile
from ros_harness import PATIENCE
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory

from crane_trajectory_planner.action import ExecuteLift, MoveLoad, PlanLift
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.kinematics import in_space, kinematics_of
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.msg import LiftPath, Outcome, SwingAngles, Waypoint
from crane_trajectory_planner.ros.lift_messages import options_message
from crane_trajectory_planner.ros.messages import seconds_of, time_message
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS
from crane_trajectory_planner.ros.simulation.lockstep import ECHO_TOPIC, NEWEST
from crane_trajectory_planner.ros.simulation.settings import FAULTS, MODEL

CRANE = "terex-sk415-20-scale"
START = (0.5, 1.0, 2.0)
NEAR = (0.5, 1.2, 2.0)
# The trolley cruises for over 20 s.
FAR = (0.5, 7.0, 2.0)
CRUISE = 0.24
QUICK = {"optimizer": "sweep", "select": "fastest"}
_PLANNER = {**QUICK, "command_lead": 0.2, "stop_latency": 1.0, "connect_timeout": PATIENCE}
_OWN_CLOCK = {"/clock": "clock"}
_ECHO_TO_TEST = "_clock_seen_by_planner"
_SIMULATOR = {name: each.default for name, each in {**MODEL, **FAULTS}.items()}


def path_through(*points, stamp=0.0):
    path = LiftPath()
    path.header.stamp = time_message(stamp)
    for slew, trolley, hoist in np.array(points, dtype=float).reshape(-1, 3).tolist():
        path.waypoints.append(Waypoint(slew=slew, trolley=trolley, hoist=hoist))
    return path


class Goal:
    """A goal that the planner has accepted, with the `feedback` so far."""

    def __init__(self, ros, client, request):
        self._ros, self.feedback = ros, []
        ros.wait_until(client.server_is_ready)
        sent = client.send_goal_async(request, lambda each: self.feedback.append(each.feedback))
        self._handle = ros.result(sent)
        self._answer = self._handle.get_result_async()

    def done(self):
        return self._answer.done()

    def cancel(self):
        return self._ros.result(self._handle.cancel_goal_async())

    @property
    def status(self):
        return self._ros.result(self._answer).status

    @property
    def result(self):
        return self._ros.result(self._answer).result

    def expect(self, code):
        """Wait for the result, and give it if it has this code."""
        assert self.result.outcome.code == code, self.result.outcome
        return self.result


class Crane:
    """Starts both nodes. `both` are parameters that they share; `clock_speed` 0 is real time.

    The simulated clock waits for the test as it does for the planner, since the planner's echo
    of each time passes through here. So a starved test misses nothing.

    `joints`, `swings`, `statuses` and each of `commands` (by topic) list what was published.
    """

    def __init__(
        self,
        ros,
        namespace="",
        *,
        planner=None,
        simulator=None,
        both=None,
        clock_speed=20,
        files=(),
        program=("crane_planner",),
    ):
        self.ros, self.prefix = ros, f"/{namespace}" if namespace else ""
        both = {"crane": CRANE, **(both or {})}
        self._launch = {"namespace": namespace, "files": files}
        self._planner = {**both, **_PLANNER, "use_sim_time": bool(clock_speed), **(planner or {})}
        self._simulator = {
            "position": list(START),
            "clock_speed": clock_speed,
            "clock_patience": PATIENCE,
            **(simulator or {}),
        }
        self._changed, self._program = set(), program
        unhurried = both | self._simulator | {"clock_speed": min(clock_speed, 1)}
        self.simulator = ros.start("crane_simulator", unhurried, remap=_OWN_CLOCK, **self._launch)
        self._start_planner()
        self._relay = ros.node.create_publisher(Clock, self.name(ECHO_TOPIC), NEWEST)
        ros.node.create_subscription(Clock, self.name(_ECHO_TO_TEST), self._pass_on, NEWEST)
        self._echoes, self._holding = [], False

        self.joints, self.statuses = [], []
        self._joint_names = [both.get(name, name) for name in STANDARD_JOINTS]
        ros.subscribe(JointState, self.name("joint_states"), self._keep_joints)
        ros.subscribe(DiagnosticArray, "/diagnostics", self._keep_status)
        self.swings = ros.record(SwingAngles, self.name("swing/measured"))
        self._paths = ros.node.create_publisher(LiftPath, self.name("planned_path"), 10)
        deep = dict.fromkeys(
            ("goal_service_qos_profile", "result_service_qos_profile", "feedback_sub_qos_profile"),
            QoSProfile(depth=1000),
        )
        self.executing = ActionClient(ros.node, ExecuteLift, self.name("execute_lift"), **deep)
        self.planning = ActionClient(ros.node, PlanLift, self.name("plan_lift"), **deep)
        self.moving = ActionClient(ros.node, MoveLoad, self.name("move_load"), **deep)
        self.commands = {}
        ros.wait_until(lambda: self.joints and self.swings and self.statuses)
        self.wait_for_the_planner()
        self.set_simulator({"clock_speed": clock_speed})

    def name(self, relative):
        return f"{self.prefix}/{relative}"

    def record_commands(self):
        """Listen in on the controllers' topics. The planner then takes them all for present."""
        for axis in AXES:
            topic = self.name(f"{axis}_controller/joint_trajectory")
            self.commands[axis] = self.ros.record(JointTrajectory, topic)
            self.ros.wait_until(lambda topic=topic: self.ros.node.count_publishers(topic))
        return self

    def renew(self, **simulator):
        """Undo what a test has changed, and stand the crane at START or where `simulator` says."""
        self.stop()
        self.ros.wait_until(lambda: self.reset().success)
        defaults = {**asdict(Settings()), **self._planner}
        self.set_planner(**{name: defaults.get(name, "") for name in self._changed})
        self._changed.clear()
        wanted = {**_SIMULATOR, **self._simulator, **simulator}
        self.set_simulator(wanted)
        self.wait_for_readings()
        # A quarter of a period, in which the planner sees that the load is still.
        self.run_for(1.5)
        self.ros.wait_until(lambda: np.allclose(self.position, wanted["position"]))
        del self.joints[:-1], self.swings[:-1], self.statuses[:]
        self._old_log = len(self.planner.log)
        for sent in self.commands.values():
            sent.clear()
        return self

    @contextlib.contextmanager
    def unhurried(self):
        """Slow the clock, which would take the processors from a program that is starting."""
        self.set_simulator({"clock_speed": 1})
        yield
        self.set_simulator({"clock_speed": self._simulator["clock_speed"]})

    def leave_the_planner_behind(self):
        """Let the clock run on without the planner, until `wait_for_the_planner`."""
        self.set_simulator({"clock_patience": 0.0})

    def restart_planner(self):
        with self.unhurried():
            self.planner.stop()
            self._start_planner()
            self.ros.wait_until(lambda: "ready for lifts" in self.planner.log)
            self.ros.forget_clients()
            self.wait_for_the_planner()

    def wait_for_the_planner(self):
        """See that it answers, and that the clock waits for it. The graph shows neither."""
        self.set_simulator({"clock_patience": PATIENCE})
        goal = self.ros.first_answer(lambda: self.executing.send_goal_async(ExecuteLift.Goal()))
        self.ros.first_answer(goal.get_result_async)
        if self._planner["use_sim_time"]:
            self._hold_the_clock()
            self._holding = False

    def freeze_the_planner(self):
        """Stop its process between two ticks, and make the next time that it hears 1 s later."""
        self._hold_the_clock()
        self.ros.wait_until(lambda: self._echoes[-1].clock == self.joints[-1].header.stamp)
        for _ in range(2):  # A tick follows each answer, so the second comes after a whole one.
            self.set_planner(rest_speed=Settings().rest_speed)
        self.planner.signal(signal.SIGSTOP)
        self.set_simulator({"clock_speed": 200})
        frozen_at = self.now
        self.ros.wait_until(
            lambda: self.now > frozen_at + 0.5 or self._relay.publish(self._echoes[-1])
        )
        self.set_simulator({"clock_speed": self._simulator["clock_speed"]})
        self._holding = False
        self.leave_the_planner_behind()

    def try_to_set(self, **values):
        return self.ros.set_parameters(self.name("crane_trajectory_planner"), values)

    def set_planner(self, **values):
        result = self.try_to_set(**values)
        assert result.successful, result.reason
        self._changed |= set(values)

    def set_simulator(self, values):
        result = self.ros.set_parameters(self.name("crane_simulator"), values)
        assert result.successful, result.reason

    def execute(self, *points, options=None, **fields):
        """Send an execute_lift goal: a path through `points`, or else `path=` or `plan=`."""
        fields = {"path": path_through(*points), **fields}
        request = ExecuteLift.Goal(options=options_message(options or {}), **fields)
        return Goal(self.ros, self.executing, request)

    def plan(self, *points, options=None, **fields):
        fields = {"path": path_through(*points), **fields}
        request = PlanLift.Goal(options=options_message(options or {}), **fields)
        return Goal(self.ros, self.planning, request)

    def move(self, target, frame="", options=None, **fields):
        request = MoveLoad.Goal(options=options_message(options or {}), **fields)
        x, y, z = map(float, target)
        request.target.point, request.target.header.frame_id = Point(x=x, y=y, z=z), frame
        return Goal(self.ros, self.moving, request)

    def cruising(self):
        """Start the long lift, and give its goal once the trolley is at full speed."""
        goal = self.execute(START, FAR)
        self.ros.wait_until(lambda: self.velocity[1] > CRUISE or goal.done())
        assert not goal.done(), goal.result.outcome
        return goal

    def publish(self, path):
        self.ros.wait_until(self._paths.get_subscription_count)
        self._paths.publish(path)

    def stop(self):
        return self.ros.call(Trigger, self.name("stop"))

    def reset(self):
        return self.ros.call(Trigger, self.name("reset"))

    def serves_the_next_goal(self):
        """Hoist a little from wherever the crane stands."""
        self.wait_for_readings()
        here = self.position
        self.execute(here, here - [0, 0, 0.05]).expect(Outcome.OK)
        self.wait_for_readings()
        return np.allclose(self.position, here - [0, 0, 0.05], atol=0.01)

    @property
    def now(self):
        """The time of the last swing reading, which goes on when the joint states fail."""
        return seconds_of(self.swings[-1].header.stamp)

    @property
    def position(self):
        return np.array(self.joints[-1].position)

    @property
    def velocity(self):
        return np.array(self.joints[-1].velocity)

    def wait_for_readings(self):
        """Work through what was queued, so that the last readings are the present ones."""
        for _ in range(3):
            self.ros.wait_until(lambda count=len(self.joints): len(self.joints) > count)  # noqa: B008

    def run_for(self, seconds):
        end = self.now + seconds
        self.ros.wait_until(lambda: self.now >= end)

    def wait_for_rest(self):
        self.wait_for_readings()
        self.ros.wait_until(lambda: all(not any(each.velocity) for each in self.joints[-5:]))

    def swing_left(self, rope=None):
        """Give the largest measured swing over the next pendulum period, in degrees."""
        self.wait_for_readings()
        first = len(self.swings)
        self.run_for(2 * math.pi * math.sqrt((rope or self.position[2]) / 9.8))
        return math.degrees(max(math.hypot(s.radial, s.tangential) for s in self.swings[first:]))

    def measured_load(self, crane, slings):
        """Give the load's centre at each joint state, from that and the measured swing."""
        self.wait_for_readings()
        joints = np.array([each.position for each in self.joints])
        times, swing_times = (
            [seconds_of(each.header.stamp) for each in readings]
            for readings in (self.joints, self.swings)
        )
        swing = np.interp(
            times, swing_times, [complex(s.radial, s.tangential) for s in self.swings]
        )
        aside = swing * np.exp(1j * joints[:, 0]) * (joints[:, 2] + slings)
        return kinematics_of(crane).hook(joints, slings) + in_space(aside, 0)

    def moved_smoothly(self):
        """Say whether the measured trolley kept its limits of acceleration and jerk."""
        samples = {seconds_of(each.header.stamp): each.velocity[1] for each in self.joints}
        times, speeds = np.array(sorted(samples.items())).T
        accelerations = np.diff(speeds) / np.diff(times)
        jerks = np.diff(accelerations) / np.diff((times[1:] + times[:-1]) / 2)
        return np.abs(accelerations).max() <= 0.2 * 1.01 and np.abs(jerks).max() <= 0.8 * 1.02

    def stopped_well(self):
        self.wait_for_rest()
        return self.swing_left() <= 0.02 and self.moved_smoothly() and self.position[1] < 6.9

    def reported(self, code):
        """Wait until /diagnostics shows a last outcome with this code, and give its text."""

        def found():
            values = ({each.key: each.value for each in s.values} for s in self.statuses)
            return next((v["outcome"] for v in values if v.get("outcome_code") == str(code)), None)

        return self.ros.wait_until(found)

    def met(self, fault):
        """Say whether the planner has logged this row of the fault table since `renew`."""
        return f"reacting to {fault.name}:" in self.planner.log[self._old_log :]

    def diagnostic(self, key):
        return next(each.value for each in self.statuses[-1].values if each.key == key)

    def _hold_the_clock(self):
        """Keep the echoes back until the planner repeats itself."""
        self._echoes, self._holding = [], True
        self.ros.wait_until(lambda: len(self._echoes) > 2 and self._echoes[-3] == self._echoes[-1])

    def _pass_on(self, echo):
        if self._holding:
            self._echoes.append(echo)
        self._relay.publish(Clock() if self._holding else echo)

    def _start_planner(self):
        remap = {**_OWN_CLOCK, ECHO_TOPIC: _ECHO_TO_TEST}
        name, *args = self._program
        self.planner = self.ros.start(name, self._planner, remap=remap, args=args, **self._launch)
        self._old_log = 0

    def _keep_joints(self, message):
        if list(message.name) == self._joint_names:
            self.joints.append(message)

    def _keep_status(self, message):
        own = self.name("crane_trajectory_planner")
        self.statuses += [status for status in message.status if status.name == own]
