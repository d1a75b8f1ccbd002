name: every-key
source: "Datasheet 7, page 2"
assumptions: [Everything.]
gravity: 32.2 ft/s^2
jib_height: 200 ft
ground_height: -450 cm
hook_mass: 1000 lb
max_wind_speed: 72 km/h
slew:
  range: [-270 deg, 270°]
  min_mean_speed: 0.01
  max_speed: 0.8 rpm
  max_acceleration: 0.8 °/s²
  max_jerk: 2 deg/s/s/s
trolley: &linear
  range: [10 ft, 50 m]
  min_mean_speed: 6 m/min
  max_speed: 250 ft/min
  max_acceleration: 0,3
  max_jerk: null
hoist:
  <<: *linear
  max_speed: 2
  speed_by_load: [[2.5 t, 120 m/min], [1e4, 0.5 m/s]]
swing:
  max_radial: 2.5 deg
  max_tangential: 0.04
  max_residual: 0.01 deg
  max_uncertain_residual: 0.2 deg
  max_deflection: 1500 mm
load_chart:
  includes_hook: yes
  rows: [[20 m, 10 t], [50, 3 000 kg]]
drives: {slew_inertia: 20000 t m^2, trolley_mass: 0.4 t, efficiency: 85%}
