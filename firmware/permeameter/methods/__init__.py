"""What to do next, given what the log has shown so far."""
