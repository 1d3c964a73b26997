"""Epidemic models, their simulation, and the equations that approximate them."""
