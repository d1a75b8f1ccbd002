name: site-crane-elastic
assumptions:
  - Every figure is assumed. This is site-crane with a hook block, on a mast that flexes.
jib_height: 52 m
hook_mass: 300 kg
slew: {max_speed: 0.8 rpm, max_acceleration: 0.8 deg/s^2, max_jerk: 1.6 deg/s^3}
trolley: {range: [3 m, 60 m], max_speed: 72 m/min, max_acceleration: 0.3, max_jerk: 0.6}
hoist: {range: [3 m, 50 m], max_speed: 60 m/min, max_acceleration: 0.4, max_jerk: 0.8}
swing: {max_radial: 2.5 deg, max_tangential: 2.5 deg, max_residual: 0.01 deg}
flexibility:
  twist: {frequency: 0.2 Hz, damping: 0.02, inertia: 20000 t m^2}
  pitch: {frequency: 0.3 Hz, damping: 0.02, stiffness: 100 MN m/rad, pivot_depth: 26 m}
  rope: {stiffness: 20 MN, damping: 0.02}
  max_residual: 0.02 m
