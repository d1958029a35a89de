input:
  frame_rate: 30
  scale: 0.0005
