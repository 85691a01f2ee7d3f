"""Signal quality: each link's noise, which modes fit a route, and where regenerators go."""
