"""From bytes to numbered cards, their fields and their grammar."""
