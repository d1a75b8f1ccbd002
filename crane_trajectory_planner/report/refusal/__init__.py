"""The two views of the picture that `no_route` draws, with matplotlib."""
