"""What is stored and sent: record format, journal, settings and the USB link."""

CELLS = (1, 2, 3, 4)  # of the flexible-wall bench
