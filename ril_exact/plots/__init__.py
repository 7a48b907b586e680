"""Plots. Each function draws on the matplotlib axes given, or on new ones, and returns them."""
