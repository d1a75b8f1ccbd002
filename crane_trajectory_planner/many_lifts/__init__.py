"""Plan many lifts side by side. Only the main process reads and writes files.

`pool` runs the jobs, and `summary` has the columns, of both a batch and a schedule. `schedule`
plans a day: `dispatcher` decides which of its `jobs` may run, and `day_folder` keeps their files.
"""
