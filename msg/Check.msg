# A quantity that verification measured, beside its limit.

string name    # The quantity.
float64 value  # [SI, angles in rad] Its worst value during the lift.
float64 limit  # [as value] The bound that it was held to.
