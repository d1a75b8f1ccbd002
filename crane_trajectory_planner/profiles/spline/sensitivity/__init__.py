"""The optimiser's own model of the swing, with its derivatives by the decision variables.

Values travel with their derivatives in one *sensitivity array*. Its row 0 is the value. The rows
after it are the derivatives by each control point, and last by the logarithm of the duration. So
x[0] is a quantity, x[1:] its Jacobian, and a linear operation on x acts on both. A quantity that no
variable changes may have row 0 alone.

Verification uses nothing in this folder.
"""
