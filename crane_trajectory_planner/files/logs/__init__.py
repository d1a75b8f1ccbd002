"""Reads a crane's log from a table, a rosbag2 folder or an MCAP file.

channels     what a recording offers, and which of it gives each signal
tables       the channels of a recorder's or PlotJuggler's table
bags         the channels of a bag
reading      from those channels to one `Log`, on one clock and in the planner's coordinates
simulated    the log that `simulate` writes
"""
