"""The steps from files to states and events, which both models share."""
