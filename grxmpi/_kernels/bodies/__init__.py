"""The term and the moves of rigid bodies that move."""
