# What hangs from the hook.

bool known                # If false, the node's parameters are used and not the fields below.
float64 mass              # [kg] 0 is an empty hook.
float64 sling_length      # [m] From the hook to the load's centre of gravity.
float64 area              # [m^2] Exposed to the wind.
float64 drag_coefficient  # [1] For that area.
