"""What a result cannot be trusted for, each with its cure."""
