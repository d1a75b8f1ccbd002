"""From the raw readings of joints, swing and wind to the measurements of one snapshot."""
