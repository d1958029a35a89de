"""What was seen: animals, their groups, their spells in each state, and positions if there are any."""
