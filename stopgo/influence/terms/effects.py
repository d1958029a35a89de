"""The effects of covariates, on the unprompted rate or on the strength."""

from collections.abc import Sequence

import numpy as np

from stopgo.influence.covariates import Covariate, covariate_columns
from stopgo.influence.risk import Moments
from stopgo.influence.terms.linear import Entry, Linear


class Effects(Linear):
    """An unknown for each column of the covariates, which are taken about their `centre`."""

    def __init__(self, covariates: Sequence[Covariate], centre: np.ndarray, acts_on: str) -> None:
        self.covariates, self.centre, self.acts_on = covariates, centre, acts_on
        self.name, self.count = f"{acts_on}_effects", len(centre)

    def entries(self, places: np.ndarray, moments: Moments) -> list[Entry]:
        return list(zip(places, (covariate_columns(self.covariates, moments) - self.centre).T, strict=True))
