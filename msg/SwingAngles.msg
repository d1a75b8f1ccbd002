# The rope's angle from the vertical below the trolley.

std_msgs/Header header   # The time at which the angles hold.
float64 radial           # [rad] Positive away from the mast.
float64 tangential       # [rad] Positive towards increasing slew.
float64 radial_rate      # [rad/s] NaN from a sensor that measures no rates.
float64 tangential_rate  # [rad/s] NaN from a sensor that measures no rates.
