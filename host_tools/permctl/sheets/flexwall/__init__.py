"""Flexible-wall sheets: their own words, and their rows as intervals. `build` leads through the steps."""
