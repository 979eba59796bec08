"""Firmware of the open permeameter."""

VERSION = "0.3.0"
