"""`crane-plan batch`: plan every path in a folder."""
