"""Logs of behaviour: bouts, scans and counts, from the same tables and with the same checks as tracks."""
