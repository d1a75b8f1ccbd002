"""The optimiser's own model of the swing, with its derivatives by the decision variables.

    crane_motion   how an iterate moves the pivot and the rope
    numerov        the compiled integrator: the swing, and its derivatives
    response       the swing of one pendulum under that motion
    load_motion    where the load then is in space
    prediction     all of these for one iterate, as the constraints ask for them

On a flexible crane, `flexing` and `flexing_jacobian` take the place of `numerov`, and
`flexible_response` that of the two after it. `flexible_model` gives them their coefficients, their
step and their first state.

The last axis of a *Jacobian* holds the derivatives by each control point, and then by the logarithm
of the duration. A *slope* is a derivative by a coordinate c of the splines. Any function f of the
coordinates has the derivative (df/dc) N_i by the control point u_i, where N_i is what that point
adds to c.

Verification uses nothing in this folder.
"""
