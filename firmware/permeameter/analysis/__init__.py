"""A log in, a result out. Nothing here reads a pin or a clock, or waits."""
