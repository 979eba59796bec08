"""The flexible-wall bench: a laboratory's triaxial cells and regulators, and the person who works them."""
