"""The cell, its particles and their bonds, and the trial that every move proposes."""
