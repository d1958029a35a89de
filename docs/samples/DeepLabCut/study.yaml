input:
  frame_rate: 25
  scale: 0.04
  body_part: back
  min_likelihood: 0.9
