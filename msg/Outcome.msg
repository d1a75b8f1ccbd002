# How a request ended.

uint16 OK = 0                       # Done as asked.
uint16 CANCELED = 1                 # The client canceled the goal.
uint16 BUSY = 2                     # Another request is being served.
uint16 LATCHED = 3                  # A stop or a fault awaits the reset service.
uint16 INTERNAL = 9                 # An unexpected error in the node.

# No plan was released.
uint16 INVALID_PATH = 10            # The path is malformed or out of the crane's range.
uint16 INVALID_OPTION = 11          # An option is unknown or has a bad value.
uint16 OVERLOAD = 12                # The load is more than the crane may carry on this path.
uint16 KEEP_OUT = 13                # The lift enters a keep-out zone.
uint16 WIND = 14                    # The wind is too strong for this lift.
uint16 INFEASIBLE = 15              # No motion keeps every limit.
uint16 VERIFICATION_FAILED = 16     # The trajectory broke a limit when it was checked.

# The lift did not start, or did not finish.
uint16 NO_JOINT_STATES = 20         # The joint states are missing or stale.
uint16 NOT_AT_START = 21            # The crane is not where the trajectory starts.
uint16 NOT_AT_REST = 22             # The axes are moving or the load is swinging.
uint16 CONTROLLER_UNAVAILABLE = 23  # A controller cannot be reached.
uint16 CONTROLLER_FAILED = 24       # A controller refused or aborted its trajectory.
uint16 TRACKING_ERROR = 25          # A joint did not follow its trajectory.
uint16 SWING_EXCEEDED = 26          # The measured swing passed its limit.
uint16 CLOCK_JUMP = 27              # The clock jumped during the lift.
uint16 STOPPED = 28                 # The lift was stopped on request.

uint16 code     # One of the constants above.
string message  # The cause, for people to read.
