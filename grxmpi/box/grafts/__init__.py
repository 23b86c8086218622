"""Where grafted polymers are anchored, and how they start."""
