"""Every single link, duct and site failure, and the fibers that would restore them all."""
