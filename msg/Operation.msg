# One rest-to-rest motion of a lift, and the time-effort front that it was chosen from.

string axis                # "slew", "trolley", "hoist" or "combined".
float64 start_time         # [s] From the start of the lift.
float64 duration           # [s] From rest to rest.
float64 effort             # [s] Integral of (acceleration / its limit)^2, summed over the axes.
float64[] front_durations  # [s] One for each point of the front.
float64[] front_efforts    # [s] One for each of those durations.
