"""Coefficients fitted to local measurements, each with its error on data that it has not seen."""

from sebapp.analysis.fitting.albedo import fit_albedo
from sebapp.analysis.fitting.empirical import fit_empirical
from sebapp.analysis.fitting.fit import Fit
from sebapp.analysis.fitting.radiation import fit_c_di, fit_c_s
from sebapp.analysis.fitting.safer import fit_safer

__all__ = ["Fit", "fit_albedo", "fit_c_di", "fit_c_s", "fit_empirical", "fit_safer"]
