"""Linked markers agree in a real population, so a wrong reading shows. Every format is checked here."""
