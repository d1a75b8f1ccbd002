"""The crane-plan command. It parses arguments, calls the library, and prints the results."""
