# SIMULATED tracks, not field data. Made by `stopgo generate` with:
#   mu_A: 0.0055
#   alpha_A: 0.3
#   beta_A: 0.6
#   gamma_A: 0.7
#   mu_I_star: 0.08
#   alpha_I: 0.4
#   beta_I: 0.5
#   gamma_I: 0.5
#   v: 1.0
#   sizes: [2, 3, 4, 8]
#   groups: [8, 8, 8, 6]
#   duration: 1800.0
#   interval: 1.0
#   noise: 0.03
#   noise_time: 0.0
#   grazing: 0.15
#   pen: 80.0
#   rule: ahead_behind
#   seed: 1
input:
  simulated: true
influence:
  same_animals: false
