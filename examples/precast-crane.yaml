# The crane of precast-site.yaml. Its mast flexes, and its hook reaches the ground.
name: precast-crane
assumptions:
  - Every figure is assumed. The drives and the flexibility are those of site-crane-elastic.
jib_height: 34 m
hook_mass: 300 kg
outline: {mast_width: 1.6 m, jib_length: 42 m, counter_jib_length: 12 m, height_above_jib: 6 m}
slew: {max_speed: 0.8 rpm, max_acceleration: 0.8 deg/s^2, max_jerk: 1.6 deg/s^3}
trolley: {range: [3 m, 40 m], max_speed: 72 m/min, max_acceleration: 0.3, max_jerk: 0.6}
hoist: {range: [3 m, 34 m], max_speed: 60 m/min, max_acceleration: 0.4, max_jerk: 0.8}
swing: {max_radial: 2.5 deg, max_tangential: 2.5 deg, max_residual: 0.01 deg}
load_chart:
  includes_hook: false
  rows: [[18 m, 6 t], [24 m, 4.3 t], [30 m, 3.3 t], [35 m, 2.7 t], [40 m, 2.3 t]]
max_wind_speed: 20 m/s
drives: {slew_inertia: 20000 t m^2, trolley_mass: 300 kg, efficiency: 0.8}
flexibility:
  twist: {frequency: 0.2 Hz, damping: 0.02, inertia: 20000 t m^2}
  pitch: {frequency: 0.3 Hz, damping: 0.02, stiffness: 100 MN m/rad, pivot_depth: 26 m}
  rope: {stiffness: 20 MN, damping: 0.02}
  max_residual: 0.02 m
