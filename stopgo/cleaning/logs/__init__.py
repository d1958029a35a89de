"""From the rows of a log to bouts, and to the time in which each animal was seen."""
