"""The driver: makes the data, runs qprod and the peers, checks results and prints tables."""
