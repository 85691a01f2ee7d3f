"""When each link runs out, and what to order by when."""
