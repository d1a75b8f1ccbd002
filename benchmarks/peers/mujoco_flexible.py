"""MuJoCo replays plans on the model of docs/flexibility.md, built from hinges, slides and springs.

That model is linear in the pitch, which a hinge is not: at a radius of 46 m they differ by about
5 mm. So the pitch hinge here has levers that are `LEVER` times as long, and turns `LEVER` times
less, which divides the difference by `LEVER`. A carriage draws the hinge back as the trolley runs
out, to keep the trolley at its radius. The pitch's inertia is a rotor's, which has no gyroscopic or
centrifugal moment, as in the model.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import mujoco
import numpy as np

from crane_trajectory_planner import Crane, Load
from crane_trajectory_planner.model.flexibility import Pitch, RopeStretch, Twist
from crane_trajectory_planner.model.values import Array

LEVER = 100
#: A rotor so heavy that the load cannot push its axis about: force then sets acceleration.
ARMATURE = 1e18
POINT_LOAD = '<site name="load"/>'
SLUNG_LOAD = """
<body>
  <inertial pos="0 0 -{sling_length}" mass="{mass}" diaginertia="1e-9 1e-9 1e-9"/>
  <joint axis="0 1 0"/>
  <joint axis="1 0 0"/>
  <site name="load" pos="0 0 -{sling_length}"/>
</body>
"""
_DRIVEN = ("slew", "carriage", "trolley", "hoist")
# From (slew, trolley, hoist) to the driven joints.
_GEARING = np.array([[1, 0, 0, 0], [0, 1 - LEVER, LEVER, 0], [0, 0, 0, 1]])
_CRANE = """
<mujoco>
  <option gravity="0 0 -{gravity}" integrator="RK4"/>
  <worldbody>
    <body name="upper works" pos="0 0 {jib_height}">
      <inertial pos="0 0 0" mass="1" diaginertia="{inertia} {inertia} {inertia}"/>
      <joint name="slew" axis="0 0 1" armature="{armature}"/>
      <joint name="twist" axis="0 0 1" stiffness="{twist_stiffness}" damping="{twist_damping}"/>
      <body name="trolley">
        <inertial pos="0 0 0" mass="1e-6" diaginertia="1e-9 1e-9 1e-9"/>
        <joint name="carriage" type="slide" axis="1 0 0" armature="{armature}"/>
        <joint name="pitch" pos="0 0 -{pivot_depth}" axis="0 1 0" armature="{pitch_inertia}"
               stiffness="{pitch_stiffness}" damping="{pitch_damping}"/>
        <joint name="trolley" type="slide" axis="1 0 0" armature="{armature}"/>
        <body name="hook">
          <inertial pos="0 0 0" mass="{hook_mass}" diaginertia="1e-9 1e-9 1e-9"/>
          <joint name="radial" axis="0 -1 0"/>
          <joint name="tangential" axis="1 0 0"/>
          <joint name="hoist" type="slide" axis="0 0 -1" armature="{armature}"/>
          <joint name="stretch" type="slide" axis="0 0 -1" stiffness="1" damping="1"/>
          {below_hook}
        </body>
      </body>
    </body>
  </worldbody>
</mujoco>
"""


class Run(NamedTuple):
    """At each time: the rope's two angles in rad, and the (x, y, z) of load and pivot in m."""

    swing: Array
    load: Array
    pivot: Array


def flexible_run(
    motion: Callable[[Array, int], Array], time: Array, crane: Crane, load: Load, steps: int = 20
) -> Run:
    """Drive the joints by `motion(times, order)`, from a start in static equilibrium.

    MuJoCo takes so many `steps` from each of `time` to the next. The crane's `pendulum_offset`
    lengthens the rope, and so lowers the load.
    """
    _, pitch, rope = _parts(crane)
    model, mass = _model(crane, load), crane.hook_mass + (load.mass or 0.0)
    data, stretch = mujoco.MjData(model), model.joint("stretch").id
    driven = [model.joint(name).id for name in _DRIVEN]
    fine = np.interp(np.arange((len(time) - 1) * steps + 1) / steps, np.arange(len(time)), time)
    position = np.add(motion(fine, 0), [0.0, 0.0, crane.pendulum_offset])
    speed, lengths = motion(fine, 1) @ _GEARING, (position[1:, 2] + position[:-1, 2]) / 2
    _, radius, length = position[0]
    data.joint("pitch").qpos = mass * crane.gravity * radius / pitch.stiffness / LEVER
    data.joint("radial").qpos = data.joint("pitch").qpos
    data.joint("stretch").qpos = mass * crane.gravity * length / rope.stiffness

    rows = []
    for index in range(len(fine)):
        if index % steps == 0:
            data.qpos[driven], data.qvel[driven] = position[index] @ _GEARING, speed[index]
            mujoco.mj_kinematics(model, data)
            radial = data.joint("radial").qpos - data.joint("pitch").qpos
            places = data.site("load").xpos, data.joint("radial").xanchor
            rows.append(np.concatenate([radial, data.joint("tangential").qpos, *places]))
        if index < len(lengths):
            model.opt.timestep = step = fine[index + 1] - fine[index]
            data.qfrc_applied[driven] = ARMATURE * (speed[index + 1] - speed[index]) / step
            model.jnt_stiffness[stretch] = spring_rate = rope.stiffness / lengths[index]
            model.dof_damping[stretch] = 2 * rope.damping * math.sqrt(spring_rate * mass)
            mujoco.mj_step(model, data)
    return Run(*np.split(np.array(rows), [2, 5], axis=1))


def _parts(crane: Crane) -> tuple[Twist, Pitch, RopeStretch]:
    parts = crane.flexibility
    if not (parts and parts.twist and parts.pitch and parts.rope):
        raise ValueError("this model needs a crane that twists, pitches and stretches")
    return parts.twist, parts.pitch, parts.rope


def _model(crane: Crane, load: Load) -> Any:
    (twist, pitch, _), inertia = _parts(crane), crane.twist_inertia
    twist_omega, pitch_omega = 2 * math.pi * twist.frequency, 2 * math.pi * pitch.frequency
    pitch_stiffness = LEVER**2 * pitch.stiffness
    xml = _CRANE.format(
        gravity=crane.gravity,
        jib_height=crane.jib_height,
        armature=ARMATURE,
        inertia=inertia,
        twist_stiffness=inertia * twist_omega**2,
        twist_damping=2 * twist.damping * twist_omega * inertia,
        pivot_depth=LEVER * pitch.pivot_depth,
        pitch_stiffness=pitch_stiffness,
        pitch_inertia=pitch_stiffness / pitch_omega**2,
        pitch_damping=2 * pitch.damping * pitch_stiffness / pitch_omega,
        hook_mass=crane.hook_mass + (0 if load.sling_length else load.mass or 0),
        below_hook=SLUNG_LOAD.format(**vars(load)) if load.sling_length else POINT_LOAD,
    )
    return mujoco.MjModel.from_xml_string(xml)
