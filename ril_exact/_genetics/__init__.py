"""How lines are made, and what follows from that."""
