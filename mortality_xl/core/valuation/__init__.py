"""Present values of annuities and assurances, premiums and reserves."""
