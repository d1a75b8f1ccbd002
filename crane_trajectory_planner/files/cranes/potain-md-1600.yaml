# Potain MD 1600, 40 t version: 70 m jib, 4 falls, 200 kW hoist, base PA 950 with 14 sections.
# For simulation. Plan a real lift from the crane's own load chart and measured limits.
name: potain-md-1600
source: Manitowoc datasheet 02D_FEM1001mt_MD1600_2006_42-16 (2024), pages 2 to 4
assumptions:
  - All accelerations and jerks.
  - All swing limits.
  - The shortest rope, 5 m. The jib height is the published hook height of 91.6 m plus that.
  - The longest rope, which just reaches the ground at the foot of the mast.
  - The hook block's mass, and that the load chart gives the load below the hook block.
  - The in-service wind speed.
  - The slew inertia, the trolley's mass and the drives' efficiency.
jib_height: 96.6 m
hook_mass: 1500 kg
max_wind_speed: 20 m/s
slew:
  max_speed: 0.6 rpm
  max_acceleration: 0.4 deg/s^2
  max_jerk: 0.8 deg/s^3
trolley:
  range: [6.5 m, 70 m]
  max_speed: 100 m/min
  max_acceleration: 0.25 m/s^2
  max_jerk: 0.5 m/s^3
  speed_by_load:
    - [2.5 t, 100 m/min]
    - [10 t, 67 m/min]
    - [20 t, 50 m/min]
    - [40 t, 33 m/min]
hoist:
  range: [5 m, 96.6 m]
  max_speed: 81 m/min
  max_acceleration: 0.3 m/s^2
  max_jerk: 0.6 m/s^3
  speed_by_load:
    - [8 t, 81 m/min]
    - [10 t, 71 m/min]
    - [20 t, 49 m/min]
    - [30 t, 33.5 m/min]
    - [40 t, 25.5 m/min]
swing:
  max_radial: 2.5 deg
  max_tangential: 2.5 deg
  max_residual: 0.01 deg
load_chart:
  includes_hook: false
  rows:
    - [43 m, 40 t]
    - [45 m, 38 t]
    - [50 m, 33.5 t]
    - [55 m, 29.9 t]
    - [60 m, 26.9 t]
    - [65 m, 24.3 t]
    - [70 m, 22.1 t]
drives:
  slew_inertia: 150000 t m^2
  trolley_mass: 2500 kg
  efficiency: 0.8
