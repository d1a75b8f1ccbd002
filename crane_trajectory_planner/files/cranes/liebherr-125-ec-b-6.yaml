# Liebherr 125 EC-B 6: 58 m jib, chart LM 1, 30 kW hoist, tower 16 HC 175.
# For simulation. Plan a real lift from the crane's own load chart and measured limits.
name: liebherr-125-ec-b-6
source: Liebherr datasheet TCS-002361-LBC-01 (FEM, 2022-10), pages 5, 9 and 10
assumptions:
  - All accelerations and jerks.
  - All swing limits.
  - The shortest rope, 3 m. The jib height is the published hook height of 55.8 m plus that.
  - The longest rope, which just reaches the ground at the foot of the mast.
  - The hook block's mass, and that the load chart gives the load below the hook block.
  - The in-service wind speed.
  - The slew inertia, the trolley's mass and the drives' efficiency.
  - The stepless hoist has two published speeds; every load above the lighter one gets the slower.
jib_height: 58.8 m
hook_mass: 250 kg
max_wind_speed: 20 m/s
slew:
  max_speed: 0.8 rpm
  max_acceleration: 0.8 deg/s^2
  max_jerk: 1.6 deg/s^3
trolley:
  range: [2.6 m, 58.0 m]
  max_speed: 106 m/min
  max_acceleration: 0.3 m/s^2
  max_jerk: 0.6 m/s^3
hoist:
  range: [3 m, 58.8 m]
  max_speed: 123 m/min
  max_acceleration: 0.4 m/s^2
  max_jerk: 0.8 m/s^3
  speed_by_load:
    - [0.50 t, 123 m/min]
    - [6.00 t, 26 m/min]
swing:
  max_radial: 2.5 deg
  max_tangential: 2.5 deg
  max_residual: 0.01 deg
load_chart:
  includes_hook: false
  rows:
    - [16.8 m, 6.00 t]
    - [20.0 m, 4.99 t]
    - [22.5 m, 4.39 t]
    - [25.0 m, 3.91 t]
    - [27.5 m, 3.52 t]
    - [30.0 m, 3.19 t]
    - [32.5 m, 2.90 t]
    - [35.0 m, 2.66 t]
    - [37.5 m, 2.45 t]
    - [40.0 m, 2.27 t]
    - [42.5 m, 2.10 t]
    - [45.0 m, 1.96 t]
    - [47.5 m, 1.82 t]
    - [50.0 m, 1.71 t]
    - [52.5 m, 1.60 t]
    - [55.0 m, 1.50 t]
    - [58.0 m, 1.40 t]
drives:
  slew_inertia: 14000 t m^2
  trolley_mass: 300 kg
  efficiency: 0.8
