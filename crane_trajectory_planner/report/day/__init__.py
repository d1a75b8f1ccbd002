"""The page of a whole day, and the files that it shares with the pages of its lifts."""
