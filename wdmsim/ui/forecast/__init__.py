"""The parts of the Forecast page, and of options that are compared by forecast."""
