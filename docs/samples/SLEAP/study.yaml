input:
  frame_rate: 25
  scale: 0.04
