# SIMULATED tracks, not field data. Made by `stopgo generate` with:
#   notes: []
#   start: {'rate': 0.006, 'memory': {'1.0': 0.3, '4.0': 5.0, '40.0': 1.0}, 'rule': 'near', 'strength': 12.0, 'reach': 4.0, 'nearest': None, 'own_heading': False, 'lead': 1.0, 'power': 1.0, 'spreads': {'animal': 0.0, 'group': 0.0, 'slow': 0.0, 'animal_strength': 0.0, 'group_strength': 0.0}}
#   stop: {'rate': 0.06, 'memory': {'3.0': 0.03, '15.0': 1.0}, 'rule': 'everyone', 'strength': 6.0, 'reach': None, 'nearest': None, 'own_heading': False, 'lead': 1.0, 'power': 1.0, 'spreads': {'animal': 0.0, 'group': 0.0, 'slow': 0.0, 'animal_strength': 0.0, 'group_strength': 0.0}}
#   walking: {'speeds': [0.8, 1.0, 1.2], 'cohesion': 0.06, 'straying': 0.4, 'straying_time': None, 'bending': 0.01, 'agility': 1000000000.0}
#   slow: None
#   sizes: [5]
#   groups: [4]
#   duration: 1500.0
#   interval: 1.0
#   collars: None
#   noise: {'0.0': 0.08, '60.0': 0.3}
#   pen: None
#   effect: 2.0
#   effect_on: start
#   seed: 1
input:
  simulated: true
influence:
  covariates:
  - treatment
calibration: {draws: 20}
checks: {replicates: 20, permutations: 99}
simulation: {replicates: 100}
