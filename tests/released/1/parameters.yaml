# From SIMULATED tracks, not field data.
# The simulations use the paper's regression, with mu_A calibrated on distance.
format_version: 1
source: regression
mu_A: 0.0016142989234573632
alpha_A: 0.24063002257148208
beta_A: 1.4615561267279014
gamma_A: 0.1509504673042154
mu_I_star: 0.07468035330380723
alpha_I: 0.7018952751577154
beta_I: 0.08273799131773414
gamma_I: 1.4619740517599527
v: 1.0020411665618068
