"""MuJoCo replays plans as a second opinion: it gets their samples, and none of our physics."""

import mujoco
import numpy as np
from scipy.interpolate import BPoly

from benchmarks.peers.mujoco_flexible import ARMATURE, POINT_LOAD, SLUNG_LOAD, flexible_run

STEPS_PER_SAMPLE = 20
DRIVEN = ("slew", "trolley", "hoist")
CRANE = """
<mujoco>
  <option gravity="0 0 -{gravity}" integrator="RK4"/>
  <worldbody>
    <body name="trolley" pos="0 0 {jib_height}">
      <inertial pos="0 0 0" mass="1" diaginertia="1 1 1"/>
      <joint name="slew" axis="0 0 1" armature="{armature}"/>
      <joint name="trolley" {second_joint} armature="{armature}"/>
      <body name="hook" pos="{boom} 0 0">
        <inertial pos="0 0 0" mass="{hook_mass}" diaginertia="1e-9 1e-9 1e-9"/>
        <joint name="radial" axis="0 -1 0"/>
        <joint name="tangential" axis="1 0 0"/>
        <joint name="hoist" type="slide" axis="0 0 -1" armature="{armature}"/>
        {below_hook}
      </body>
    </body>
  </worldbody>
</mujoco>
"""


def crane_model(crane, load, boom):
    below_hook = SLUNG_LOAD.format(**vars(load)) if load.sling_length else POINT_LOAD
    xml = CRANE.format(
        gravity=crane.gravity,
        jib_height=crane.jib_height,
        second_joint='axis="0 -1 0"' if boom else 'type="slide" axis="1 0 0"',
        boom=boom,
        armature=ARMATURE,
        hook_mass=load.hook_mass or 1.0,
        below_hook=below_hook,
    )
    return mujoco.MjModel.from_xml_string(xml)


def interpolant(trajectory):
    """Give the quintics between the samples, as a function of time."""
    samples = np.stack([trajectory.position, trajectory.velocity, trajectory.acceleration], axis=1)
    # SciPy 1.11 cannot evaluate a polynomial whose breakpoints are read-only.
    return BPoly.from_derivatives(trajectory.time.copy(), samples)


def mujoco_replay(trajectory, crane, load, boom=0.0):
    """Give the rope's two angles and the load's position at each sample.

    With a `boom` in metres, the second joint luffs a jib of that length.
    """
    model = crane_model(crane, load, boom)
    data = mujoco.MjData(model)
    driven = [model.joint(name).id for name in DRIVEN]
    angles = [model.joint(name).id for name in ("radial", "tangential")]
    speed = interpolant(trajectory).derivative()
    # The rope's radial hinge turns with a luffing jib, and the swing counts from the vertical.
    tilt = np.outer(trajectory.position[:, 1], [bool(boom), 0])
    data.qpos[angles] = -tilt[0]
    swing, load_position = [], []
    for index, time in enumerate(trajectory.time):
        data.qpos[driven], data.qvel[driven] = (
            trajectory.position[index],
            trajectory.velocity[index],
        )
        mujoco.mj_kinematics(model, data)
        swing.append(data.qpos[angles])
        load_position.append(data.site("load").xpos.copy())
        if time == trajectory.time[-1]:
            break
        steps = np.linspace(time, trajectory.time[index + 1], STEPS_PER_SAMPLE + 1)
        model.opt.timestep = steps[1] - steps[0]
        for change in np.diff(speed(steps), axis=0):
            data.qfrc_applied[driven] = ARMATURE * change / model.opt.timestep
            mujoco.mj_step(model, data)
    return np.array(swing) + tilt, np.array(load_position)


def flexible_replay(trajectory, crane, load):
    """Give the load's position at each sample, on a crane that flexes."""
    return flexible_run(interpolant(trajectory), trajectory.time, crane, load).load
