"""What `make uf2` adds to MicroPython."""
