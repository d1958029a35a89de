# Who prompts whom, for --params of `stopgo generate` and `stopgo power`.
format_version: 1
notes: ['Fitted to SIMULATED tracks, not field data.']
start:
  rate: 0.01041
  memory: {0.4591: 0.4364, 0.9183: 0.6455, 2.068: 0.8528, 2.959: 2.998, 3.981: 4.243,
    5.851: 3.447, 12.13: 1.681, 62.43: 0.8051, 195.8: 1.0}
  rule: near
  strength: 10.22
  reach: 4.344
  spreads: {animal: 0.1412, group: 0.1482, slow: 0.113, animal_strength: 0.1637, group_strength: 0.1519}
stop:
  rate: 0.07107
  memory: {1.553: 0.02627, 3.107: 0.0252, 6.357: 0.1568, 8.54: 0.2236, 11.56: 0.3858,
    14.84: 0.8679, 18.41: 1.046, 30.63: 0.7032, 40.58: 1.0}
  rule: everyone
  strength: 6.517
  spreads: {animal: 0.1413, group: 0.1508, slow: 0.2092, animal_strength: 0.1819,
    group_strength: 0.1601}
walking:
  speeds: [0.7797, 0.7911, 0.7961, 0.7994, 0.8043, 0.8078, 0.8123, 0.8158, 0.8206,
    0.8291, 0.849, 0.9756, 0.9884, 0.9974, 1.001, 1.008, 1.013, 1.019, 1.023, 1.045,
    1.162, 1.181, 1.19, 1.194, 1.2, 1.204, 1.206, 1.209, 1.213, 1.217, 1.222, 1.237]
  cohesion: 0.04496
  straying: 0.4333
  straying_time: 3.779
  bending: 0.008717
  agility: 2.596
slow: {interval: 90.41, correlation: 0.3726}
design:
  sizes: [5]
  groups: [4]
  duration: 1501.0
  noise: {0.0: 0.07477, 32.0: 0.2421}
