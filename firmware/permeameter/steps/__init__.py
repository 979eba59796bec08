"""Each step moves or watches water, and gives a segment of the log. None says what the water means."""
