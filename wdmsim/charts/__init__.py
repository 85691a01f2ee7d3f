"""Results as Plotly figures, which read well on a light page and on a dark one."""
