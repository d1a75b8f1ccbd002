# Liebherr 172 EC-B 8 Litronic: 62.5 m jib, chart LM 1, 45 kW hoist, tower 17 HC 200.
# For simulation. Plan a real lift from the crane's own load chart and measured limits.
name: liebherr-172-ec-b-8
source: Liebherr datasheet TCS-001860-LBC-01 (FEM, 2022-03), pages 5, 9 and 10
assumptions:
  - All accelerations and jerks.
  - All swing limits.
  - The shortest rope, 3 m. The jib height is the published hook height of 49.0 m plus that.
  - The longest rope, which just reaches the ground at the foot of the mast.
  - The hook block's mass, and that the load chart gives the load below the hook block.
  - The in-service wind speed.
  - The slew inertia, the trolley's mass and the drives' efficiency.
  - The stepless hoist has two published speeds; every load above the lighter one gets the slower.
jib_height: 52.0 m
hook_mass: 300 kg
max_wind_speed: 20 m/s
slew:
  max_speed: 0.8 rpm
  max_acceleration: 0.8 deg/s^2
  max_jerk: 1.6 deg/s^3
trolley:
  range: [2.6 m, 62.5 m]
  max_speed: 100 m/min
  max_acceleration: 0.3 m/s^2
  max_jerk: 0.6 m/s^3
hoist:
  range: [3 m, 52.0 m]
  max_speed: 174 m/min
  max_acceleration: 0.4 m/s^2
  max_jerk: 0.8 m/s^3
  speed_by_load:
    - [0.58 t, 174 m/min]
    - [8.00 t, 29 m/min]
swing:
  max_radial: 2.5 deg
  max_tangential: 2.5 deg
  max_residual: 0.01 deg
load_chart:
  includes_hook: false
  rows:
    - [16.5 m, 8.00 t]
    - [18.0 m, 7.29 t]
    - [22.0 m, 5.85 t]
    - [24.4 m, 5.21 t]
    - [26.9 m, 4.66 t]
    - [30.0 m, 4.11 t]
    - [32.5 m, 3.74 t]
    - [35.0 m, 3.42 t]
    - [37.5 m, 3.15 t]
    - [40.0 m, 2.90 t]
    - [42.5 m, 2.69 t]
    - [45.0 m, 2.50 t]
    - [47.5 m, 2.33 t]
    - [50.0 m, 2.18 t]
    - [52.5 m, 2.04 t]
    - [55.0 m, 1.92 t]
    - [57.5 m, 1.80 t]
    - [60.0 m, 1.70 t]
    - [62.5 m, 1.60 t]
drives:
  slew_inertia: 20000 t m^2
  trolley_mass: 350 kg
  efficiency: 0.8
