# Terex SK 415-20: 75 m jib, 4 falls, 66 kW hoist, base A with 11 sections TS 212.1.
# For simulation. Plan a real lift from the crane's own load chart and measured limits.
name: terex-sk415-20
source: Terex datasheet TC-DS-IMP-E/F/G/I/S-SK415-20-06/10 (June 2010), pages 4, 6, 8 and 9, converted from feet and pounds
assumptions:
  - All accelerations and jerks.
  - All swing limits.
  - The shortest rope, 3 m. The jib height is the published hook height of 65.5 m plus that.
  - The longest rope, which just reaches the ground at the foot of the mast.
  - The hook block's mass, and that the load chart gives the load below the hook block.
  - The in-service wind speed.
  - The slew inertia, the trolley's mass and the drives' efficiency.
  - The least radius.
  - That the 2010 speeds hold; the June 2015 edition lists a slower hoist and slew.
jib_height: 68.5 m
hook_mass: 700 kg
max_wind_speed: 20 m/s
slew:
  max_speed: 0.9 rpm
  max_acceleration: 0.6 deg/s^2
  max_jerk: 1.2 deg/s^3
trolley:
  range: [4 m, 74 m]
  max_speed: 77.0 m/min
  max_acceleration: 0.3 m/s^2
  max_jerk: 0.6 m/s^3
hoist:
  range: [3 m, 68.5 m]
  max_speed: 67.1 m/min
  max_acceleration: 0.3 m/s^2
  max_jerk: 0.6 m/s^3
  speed_by_load:
    - [5.0 t, 67.1 m/min]
    - [8.4 t, 42.1 m/min]
    - [14.2 t, 27.1 m/min]
    - [20.0 t, 16.8 m/min]
swing:
  max_radial: 2.5 deg
  max_tangential: 2.5 deg
  max_residual: 0.01 deg
load_chart:
  includes_hook: false
  rows:
    - [17.6 m, 20.0 t]
    - [20 m, 17.0 t]
    - [25 m, 12.9 t]
    - [30 m, 10.2 t]
    - [35 m, 8.3 t]
    - [40 m, 6.9 t]
    - [45 m, 5.9 t]
    - [50 m, 5.0 t]
    - [55 m, 4.3 t]
    - [60 m, 3.7 t]
    - [65 m, 3.2 t]
    - [70 m, 2.8 t]
    - [74 m, 2.5 t]
drives:
  slew_inertia: 50000 t m^2
  trolley_mass: 700 kg
  efficiency: 0.8
