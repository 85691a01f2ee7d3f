"""The dashboard's shell, and the widgets that its pages share."""
