"""Balanced colourings of simplex binary trees."""
