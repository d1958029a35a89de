input:
  frame_rate: 1
  control_points:
    - {pixel: [100, 1000], ground: [0, 0]}
    - {pixel: [1900, 1000], ground: [80, 0]}
    - {pixel: [1450, 400], ground: [80, 80]}
    - {pixel: [550, 400], ground: [0, 80]}
    - {pixel: [1003, 600], ground: [40, 40]}
