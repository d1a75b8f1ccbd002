"""A crane in MuJoCo that is richer than our model: mast and jib are chains of elastic segments.

The mast bends both ways and twists, below the slewing ring. The jib bends up and sideways, and a
counterweight balances it. So there are many modes, the gyroscopic and centrifugal forces act, and
the sag does not grow with the radius as ours does. The structure's own weight is compensated, since
`jib_height` includes it. Each joint's damping is proportional to its stiffness.

A body cannot slide from one segment to the next, so the rope is a force between the free load and
the point of the jib where the trolley is.
"""

import math

import mujoco
import numpy as np
from mujoco_crane import ARMATURE, interpolant
from scipy.linalg import eigh
from scipy.optimize import fsolve

MAST_SEGMENTS, JIB_SEGMENTS = 4, 5
# The jib's share of the static sag, and of the trolley's sideways give under a force on it.
JIB_SHARE = 0.4
MAST_MASS = 12_000.0
# In s. The step is stable for the quickest mode, and the settling time spans three swings.
STEP, SETTLING_TIME = 0.004, 30.0
CRANE = """
<mujoco>
  <option gravity="0 0 -{gravity}" timestep="{step}"/>
  <worldbody>
    {mast}
    <body name="load">
      <inertial pos="0 0 0" mass="{mass}" diaginertia="1 1 1"/>
      <joint type="slide" axis="1 0 0"/>
      <joint type="slide" axis="0 1 0"/>
      <joint type="slide" axis="0 0 1"/>
    </body>
  </worldbody>
</mujoco>
"""
# The springs are in the middle of a segment, where the bending moment has its mean.
MAST_SEGMENT = """
<body pos="0 0 {start}" gravcomp="1">
  <inertial pos="0 0 {half}" mass="{mass}" diaginertia="{inertia} {inertia} {polar_inertia}"/>
  <joint name="mast forward {index}" pos="0 0 {half}" axis="0 1 0" stiffness="1" damping="1"/>
  <joint name="mast sideways {index}" pos="0 0 {half}" axis="1 0 0" stiffness="1" damping="1"/>
  <joint name="mast torsion {index}" axis="0 0 1" stiffness="1" damping="1"/>
  {rest}
</body>
"""
COUNTER_JIB = """
<body pos="0 0 {start}" gravcomp="1">
  <inertial pos="-{length} 0 0" mass="{mass}" diaginertia="{mass} {mass} {mass}"/>
  <joint name="slew" axis="0 0 1" armature="{armature}"/>
  {rest}
</body>
"""
JIB_SEGMENT = """
<body name="jib {index}" pos="{start} 0 0" gravcomp="1">
  <inertial pos="{half} 0 0" mass="{mass}" diaginertia="{polar_inertia} {inertia} {inertia}"/>
  <joint name="jib down {index}" axis="0 1 0" stiffness="1" damping="1"/>
  <joint name="jib sideways {index}" axis="0 0 1" stiffness="1" damping="1"/>
  {rest}
</body>
"""
IN_PLANE = ("mast forward", "jib down")
OUT_OF_PLANE = ("mast sideways", "mast torsion", "jib sideways")


def chain(template, count, length, mass, rest=""):
    """Nest `count` equal segments of a uniform beam, with `rest` inside the last."""
    length, mass = length / count, mass / count
    sizes = {"half": length / 2, "mass": mass, "inertia": mass * length**2 / 12}
    for index in reversed(range(count)):
        start = length * bool(index)
        rest = template.format(index=index, start=start, polar_inertia=mass, rest=rest, **sizes)
    return rest


class SegmentedCrane:
    """A crane with the slew inertia, the first frequencies and the sag at `radius` of `crane`.

    The bending stiffnesses follow from the sag. The counter-jib's length, and with it the upper
    works' mass, is tuned to the pitch's frequency, and the torsional stiffness to the twist's.
    """

    def __init__(self, crane, load_mass, radius):
        self.crane, self.mass, self.radius = crane, crane.hook_mass + load_mass, radius
        twist, pitch = crane.flexibility.twist, crane.flexibility.pitch

        def mismatch(logarithms):
            self.build(*np.exp(logarithms))
            return np.log(np.divide(self.first_frequencies(), [twist.frequency, pitch.frequency]))

        twist_stiffness = twist.inertia * (2 * math.pi * twist.frequency) ** 2
        mismatch(fsolve(mismatch, np.log([crane.jib_length / 3, twist_stiffness])))

    def build(self, counter_jib, twist_stiffness):
        crane, jib = self.crane, self.crane.jib_length
        twist, pitch = crane.flexibility.twist, crane.flexibility.pitch
        jib_mass = twist.inertia / (jib**2 / 3 + jib * counter_jib / 2)
        upper_works = COUNTER_JIB.format(
            start=crane.jib_height / MAST_SEGMENTS,
            length=counter_jib,
            mass=jib_mass * jib / 2 / counter_jib,
            armature=ARMATURE,
            rest=chain(JIB_SEGMENT, JIB_SEGMENTS, jib, jib_mass),
        )
        mast = chain(MAST_SEGMENT, MAST_SEGMENTS, crane.jib_height, MAST_MASS, upper_works)
        xml = CRANE.format(gravity=crane.gravity, step=STEP, mast=mast, mass=self.mass)
        self.model = mujoco.MjModel.from_xml_string(xml)
        self.data = mujoco.MjData(self.model)

        # A joint at the distance d from the trolley gives way like one at the mast that is
        # (radius / d)^2 times as stiff.
        levers = np.maximum(1 - np.arange(JIB_SEGMENTS) * jib / JIB_SEGMENTS / self.radius, 0)
        in_mast, in_jib = MAST_SEGMENTS / (1 - JIB_SHARE), np.sum(levers**2) / JIB_SHARE
        springs = {
            "mast forward": (in_mast * pitch.stiffness, pitch),
            "mast sideways": (in_mast * pitch.stiffness, pitch),
            "jib down": (in_jib * pitch.stiffness, pitch),
            "mast torsion": (in_mast * twist_stiffness, twist),
            "jib sideways": (in_jib * twist_stiffness, twist),
        }
        for kind, (stiffness, mode) in springs.items():
            joints = self.joints(kind)
            self.model.jnt_stiffness[joints] = stiffness
            self.model.dof_damping[joints] = stiffness * mode.damping / (math.pi * mode.frequency)

    def joints(self, kinds):
        names = [self.model.joint(index).name for index in range(self.model.njnt)]
        return [index for index, name in enumerate(names) if name.startswith(kinds)]

    def frequencies(self, kinds):
        """Give the natural frequencies in Hz of these joints, with nothing on the hook."""
        data = mujoco.MjData(self.model)
        mujoco.mj_forward(self.model, data)
        inertia = np.zeros((self.model.nv, self.model.nv))
        for row, unit in zip(inertia, np.eye(self.model.nv), strict=True):
            mujoco.mj_mulM(self.model, data, row, unit)
        joints = self.joints(kinds)
        stiffness = np.diag(self.model.jnt_stiffness[joints])
        return np.sqrt(eigh(stiffness, inertia[np.ix_(joints, joints)])[0]) / (2 * math.pi)

    def first_frequencies(self):
        return self.frequencies(OUT_OF_PLANE)[0], self.frequencies(IN_PLANE)[0]

    def trolley(self, radius):
        """Give the segment under the trolley, the trolley's position, and the rail's direction."""
        index, along = divmod(radius, self.crane.jib_length / JIB_SEGMENTS)
        body = self.data.body(f"jib {int(index)}")
        rail = body.xmat[::3]
        return body.id, body.xpos + along * rail, rail

    def settle(self, joints):
        """Put the crane in static equilibrium at these joints, and give the pivot and the load."""
        model, data, (slew, radius, rope) = self.model, self.data, joints
        elastic, weight = self.joints(IN_PLANE + OUT_OF_PLANE), self.mass * self.crane.gravity
        mujoco.mj_resetData(model, data)
        data.joint("slew").qpos = slew
        jacobian = np.zeros((3, model.nv))
        # Each pass gains two digits, since the sag changes the levers by about 1%.
        for _ in range(5):
            mujoco.mj_forward(model, data)
            body, pivot, _ = self.trolley(radius)
            mujoco.mj_jac(model, data, jacobian, None, pivot, body)
            data.qpos[elastic] = -weight * jacobian[2, elastic] / model.jnt_stiffness[elastic]
        data.qpos[-3:] = pivot - [0, 0, rope * (1 + weight / self.crane.flexibility.rope.stiffness)]
        return pivot, data.qpos[-3:].copy()

    def motion_left(self, trajectory):
        """Replay a lift, and give how far in m the load then moves from its place of rest."""
        model, data, rope = self.model, self.data, self.crane.flexibility.rope
        _, place_of_rest = self.settle(trajectory.position[-1])
        self.settle(trajectory.position[0])
        time = np.arange(0, trajectory.duration + SETTLING_TIME, STEP)
        joints = interpolant(trajectory)(np.minimum(time, trajectory.duration))
        # These speeds take Euler's method exactly through the joints' positions.
        speeds = np.diff(joints, axis=0, prepend=joints[:1]) / STEP
        torques = ARMATURE * np.diff(speeds[:, 0], append=0.0) / STEP
        slew, jacobian = model.joint("slew").id, np.zeros((3, model.nv))
        load = np.empty((len(time), 3))
        for index, ((_, radius, length), speed) in enumerate(zip(joints, speeds, strict=True)):
            mujoco.mj_step1(model, data)
            body, pivot, rail = self.trolley(radius)
            mujoco.mj_jac(model, data, jacobian, None, pivot, body)
            load[index] = data.qpos[-3:]
            span = load[index] - pivot
            distance, spring_rate = math.hypot(*span), rope.stiffness / length
            span_rate = data.qvel[-3:] - jacobian @ data.qvel - speed[1] * rail
            damper = 2 * rope.damping * math.sqrt(spring_rate * self.mass)
            tension = spring_rate * (distance - length)
            tension += damper * (span @ span_rate / distance - speed[2])
            pull = max(tension, 0.0) / distance * span
            data.qfrc_applied = pull @ jacobian
            data.qfrc_applied[-3:], data.qfrc_applied[slew] = -pull, torques[index]
            mujoco.mj_step2(model, data)
        return np.linalg.norm(load[time >= trajectory.duration] - place_of_rest, axis=1).max()
