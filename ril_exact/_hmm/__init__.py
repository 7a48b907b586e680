"""Hidden chains along a chromosome, exact and Markov, behind one interface."""
