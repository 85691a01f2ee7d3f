"""What the algorithms for trees, stars and rings share: shapes, conditions and edge colouring."""
