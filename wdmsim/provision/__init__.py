"""From services to circuits that stand: placing, restoring, checking and pricing them."""
