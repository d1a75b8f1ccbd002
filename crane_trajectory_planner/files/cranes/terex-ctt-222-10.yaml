# Terex CTT 222-10: 65 m jib, 4 falls, without Power Plus, 37 kW hoist, tower TS212 on base R.
# For simulation. Plan a real lift from the crane's own load chart and measured limits.
name: terex-ctt-222-10
source: Terex datasheet TC-DS-M-E/I/G/F/S/P/R-CTT222-10-02/23 (February 2023), pages 4, 13 and 15
assumptions:
  - All accelerations and jerks.
  - All swing limits.
  - The shortest rope, 3 m. The jib height is the published hook height of 73.9 m plus that.
  - The longest rope, which just reaches the ground at the foot of the mast.
  - The hook block's mass, and that the load chart gives the load below the hook block.
  - The in-service wind speed.
  - The slew inertia, the trolley's mass and the drives' efficiency.
  - The trolley has 40 and 80 m/min for unstated loads; every load gets the slower.
  - That the drawing's unlabelled 2.40 m is the least radius.
jib_height: 76.9 m
hook_mass: 400 kg
max_wind_speed: 20 m/s
slew:
  max_speed: 0.7 rpm
  max_acceleration: 0.7 deg/s^2
  max_jerk: 1.4 deg/s^3
trolley:
  range: [2.4 m, 65 m]
  max_speed: 40 m/min
  max_acceleration: 0.3 m/s^2
  max_jerk: 0.6 m/s^3
hoist:
  range: [3 m, 76.9 m]
  max_speed: 55 m/min
  max_acceleration: 0.3 m/s^2
  max_jerk: 0.6 m/s^3
  speed_by_load:
    - [2.5 t, 55 m/min]
    - [4 t, 40 m/min]
    - [6 t, 28 m/min]
    - [7 t, 25 m/min]
    - [10 t, 18 m/min]
swing:
  max_radial: 2.5 deg
  max_tangential: 2.5 deg
  max_residual: 0.01 deg
load_chart:
  includes_hook: false
  rows:
    - [17 m, 10.00 t]
    - [20 m, 8.40 t]
    - [25 m, 6.58 t]
    - [30 m, 5.36 t]
    - [35 m, 4.50 t]
    - [40 m, 3.85 t]
    - [45 m, 3.34 t]
    - [50 m, 2.94 t]
    - [55 m, 2.61 t]
    - [60 m, 2.33 t]
    - [65 m, 2.10 t]
drives:
  slew_inertia: 26000 t m^2
  trolley_mass: 450 kg
  efficiency: 0.8
