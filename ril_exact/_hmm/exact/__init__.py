"""The exact model: reduced chains, their cache, and the engine that runs them."""
