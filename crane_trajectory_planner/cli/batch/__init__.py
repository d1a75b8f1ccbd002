"""crane-plan batch: a folder of lifts."""
