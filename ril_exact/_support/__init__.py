"""Checks, messages, parallel work, compiling and random streams. Nothing here knows genetics."""
