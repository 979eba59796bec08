"""Starts the permeameter, unless asked to stay at the REPL."""

from permeameter import maintenance
from permeameter.visiting import unloaded_afterwards

if not maintenance.wanted():
    with unloaded_afterwards():
        from permeameter.app import App

        App().run()
