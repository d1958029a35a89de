input:
  scale: 0.04
