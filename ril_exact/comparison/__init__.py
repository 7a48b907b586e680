"""Fitted models, and what they change against the Markov model."""
