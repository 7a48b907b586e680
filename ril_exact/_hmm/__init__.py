"""Hidden chains along a chromosome, and the compiled passes over them."""
