# A point of a lift path, in joint space.

float64 slew      # [rad] Counter-clockwise from +x. Unwrapped, and taken literally.
float64 trolley   # [m] Radius from the mast.
float64 hoist     # [m] Rope length from the trolley to the hook.
bool stop         # Come to rest here, even in a corridor.
float64 corridor  # [m] How far the load may stray on the leg that ends here. 0 takes the lift's.
