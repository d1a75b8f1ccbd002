"""MuJoCo replays plans on the model of docs/flexibility.md, built from hinges, slides and springs.

That model is linear in the pitch, which a hinge is not: at a radius of 46 m they differ by about
5 mm. So the pitch hinge here has levers that are `LEVER` times as long, and turns `LEVER` times
less, which divides the difference by `LEVER`. A carriage draws the hinge back as the trolley runs
out, to keep the trolley at its radius. The pitch's inertia is a rotor's, which has no gyroscopic or
centrifugal moment, as in the model.
"""

import math

import mujoco
import numpy as np
from mujoco_crane import ARMATURE, POINT_LOAD, SLUNG_LOAD, STEPS_PER_SAMPLE, interpolant

LEVER = 100
DRIVEN = ("slew", "carriage", "trolley", "hoist")
# From (slew, trolley, hoist) to the driven joints.
GEARING = np.array([[1, 0, 0, 0], [0, 1 - LEVER, LEVER, 0], [0, 0, 0, 1]])
CRANE = """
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


def crane_model(crane, load):
    twist, pitch = crane.flexibility.twist, crane.flexibility.pitch
    twist_omega, pitch_omega = 2 * math.pi * twist.frequency, 2 * math.pi * pitch.frequency
    pitch_stiffness = LEVER**2 * pitch.stiffness
    xml = CRANE.format(
        gravity=crane.gravity,
        jib_height=crane.jib_height,
        armature=ARMATURE,
        inertia=twist.inertia,
        twist_stiffness=twist.inertia * twist_omega**2,
        twist_damping=2 * twist.damping * twist_omega * twist.inertia,
        pivot_depth=LEVER * pitch.pivot_depth,
        pitch_stiffness=pitch_stiffness,
        pitch_inertia=pitch_stiffness / pitch_omega**2,
        pitch_damping=2 * pitch.damping * pitch_stiffness / pitch_omega,
        hook_mass=crane.hook_mass + (0 if load.sling_length else load.mass),
        below_hook=SLUNG_LOAD.format(**vars(load)) if load.sling_length else POINT_LOAD,
    )
    return mujoco.MjModel.from_xml_string(xml)


def flexible_replay(trajectory, crane, load):
    """Give the load's position at each sample, from a start in static equilibrium."""
    model = crane_model(crane, load)
    data = mujoco.MjData(model)
    driven = [model.joint(name).id for name in DRIVEN]
    stretch = model.joint("stretch").id
    rope, mass = crane.flexibility.rope, crane.hook_mass + load.mass
    _, radius, length = trajectory.position[0]
    weight = mass * crane.gravity
    data.joint("pitch").qpos = weight * radius / crane.flexibility.pitch.stiffness / LEVER
    data.joint("radial").qpos = data.joint("pitch").qpos
    data.joint("stretch").qpos = weight * length / rope.stiffness

    position = interpolant(trajectory)
    speed = position.derivative()
    load_position = []
    for index, time in enumerate(trajectory.time):
        data.qpos[driven] = trajectory.position[index] @ GEARING
        data.qvel[driven] = trajectory.velocity[index] @ GEARING
        mujoco.mj_kinematics(model, data)
        load_position.append(data.site("load").xpos.copy())
        if time == trajectory.time[-1]:
            break
        steps = np.linspace(time, trajectory.time[index + 1], STEPS_PER_SAMPLE + 1)
        model.opt.timestep = step = steps[1] - steps[0]
        forces = ARMATURE * np.diff(speed(steps), axis=0) @ GEARING / step
        spring_rates = rope.stiffness / position(steps[:-1] + step / 2)[:, 2]
        for force, spring_rate in zip(forces, spring_rates, strict=True):
            data.qfrc_applied[driven] = force
            model.jnt_stiffness[stretch] = spring_rate
            model.dof_damping[stretch] = 2 * rope.damping * math.sqrt(spring_rate * mass)
            mujoco.mj_step(model, data)
    return np.array(load_position)
