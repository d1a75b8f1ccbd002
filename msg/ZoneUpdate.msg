# Adds, moves and removes keep-out zones by name. All others stay as they are.

std_msgs/Header header  # The site's frame, also if none is named, or the crane's. The stamp is
                        # ignored.
Zone[] zones            # To add, or to put in place of those with the same names.
string[] remove         # The names of those to remove.
