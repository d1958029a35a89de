# From SIMULATED tracks, not field data.
# The simulations use the likelihood of every switch.
format_version: 1
source: likelihood
mu_A: 0.02853033746611092
alpha_A: 0.11439796703971364
beta_A: 0.3220378254592202
gamma_A: 0.5851368599894851
mu_I_star: 0.25024817475892747
alpha_I: 0.03560735476931663
beta_I: 0.28521093118693
gamma_I: -0.0025207878542766113
v: 1.028595411183852
