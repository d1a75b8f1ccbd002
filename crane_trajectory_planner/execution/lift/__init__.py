"""The state machine that takes a lift from its request to rest."""
