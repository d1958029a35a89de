input:
  active_above: 2
