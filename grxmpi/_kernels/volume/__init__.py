"""How the box changes its volume."""
