"""The one chain of steps from tracks to answers, and what runs it in memory."""
