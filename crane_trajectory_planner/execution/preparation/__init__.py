"""From a request to a verified plan that may start. Nothing here moves the crane."""
