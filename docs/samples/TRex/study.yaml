input:
  frame_rate: 5
  unit: cm
