"""The crane-plan command: it converts, calls and prints."""
