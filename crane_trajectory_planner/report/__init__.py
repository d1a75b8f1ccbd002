"""Whole HTML pages that open offline. The charts are plain data, which plotly.js draws.

`plan_page` and `simulation_page` make the pages. They are not imported here, since every command
needs `wording`, and the pages are slow to load.
"""
