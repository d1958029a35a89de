"""The one chain of steps from tracks to answers, every decision between methods, and the typed results."""
