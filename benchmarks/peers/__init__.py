"""Other ways to plan a lift whose legs each move one axis."""
