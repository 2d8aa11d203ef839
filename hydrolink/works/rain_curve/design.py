"""The calculation of a rain curve: the fit, its test, the curves and their plots."""

from __future__ import annotations

import math

import numpy as np

from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.formulas.rainfall import RainLaw
from hydrolink.works.framework.sheet import Context, Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.rain_curve.curves import SHORT_EXPONENT, Curves
from hydrolink.works.rain_curve.keys import SOURCES, RainStatistics
from hydrolink.works.shared import rain

_DURATION = Text("Duration")
_DEPTH_AXIS = Text("Depth of rain (mm)")
_FITS = {
    "duration_h": _DURATION,
    "years": Text("Years"),
    "mean_mm": Text("Mean"),
    "position_mm": Text("Position ε"),
    "scale_mm": Text("Scale α"),
    "shape": Text("Shape k"),
    "statistic": Text("Anderson-Darling A²"),
    "p_value_pct": Text("p-value"),
}
_DEPTHS = {
    "duration_h": _DURATION,
    "depth_mm": Text("Depth by the fitted distribution"),
    "low_mm": Text("Lower end of the 90 % band"),
    "high_mm": Text("Upper end of the 90 % band"),
    "curve_mm": Text("Depth by the curve"),
}
_CURVES = {
    "return_period_years": rain.RETURN_PERIOD,
    "a_mm": rain.ONE_HOUR,
    "n": rain.EXPONENT,
    "n_under_hour": rain.SHORT_EXPONENT,
}
_METHODS = {
    "gumbel": Text("A Gumbel distribution is fitted to each duration by L-moments."),
    "gev": Text("A GEV distribution is fitted to each duration by L-moments."),
}
_RESAMPLING = Text(
    "The test of fit and the confidence bands come from 999 samples drawn from each fitted "
    "distribution."
)


class RainCurve(RainStatistics, Work):
    """The curves h = a·tⁿ of a gauge, or of a region's published parameters."""

    title = Text("Rain curve")
    one_of = (" or ".join(SOURCES),)

    def design(self, sheet: Sheet) -> None:
        write_curves(sheet, Curves(self))


def record_study_rain(curves: Curves, context: Context) -> None:
    """Add the calculation of a study's own rain, which later works know as ``rain``."""
    sheet = Sheet(RainCurve.model_construct(kind="rain_curve", id="rain"), context, None)
    write_curves(sheet, curves)
    context.result.calculations.append(sheet.finished())
    context.result.records += sheet.judge.findings


def write_curves(sheet: Sheet, curves: Curves) -> None:
    """Record the curves, with the steps ``T_r``, ``a``, ``n`` and ``n_1`` of the design period."""
    keys, usual = curves.keys, sheet.pack.value(SHORT_EXPONENT)
    periods = sorted({*keys.other_periods_years, *filter(None, [keys.return_period_years])})
    laws = {period: curves.law(period, usual) for period in periods}
    if curves.fits:
        _write_fits(sheet, curves)
    if period := sheet.optional("T_r", rain.RETURN_PERIOD, "return_period_years", keys):
        (_write_gauge_curve if curves.fits else _write_regional_curve)(sheet, curves, laws[period])
        if curves.has_short_durations and keys.n_under_hour is None:
            note = Text("fitted to the durations under an hour")
            sheet.step("n_1", rain.SHORT_EXPONENT, laws[period].n_under_hour, note=note)
        else:
            sheet.parameter("n_1", SHORT_EXPONENT, "n_under_hour", keys)
    if not curves.fits:
        sheet.state("rain.fit", Status.NOT_APPLICABLE, Text("the parameters are published ones"))
    rows = ((period, *law) for period, law in laws.items())
    sheet.tabulate("curves", Text("Curves by return period"), _CURVES, rows)
    hours = np.geomspace(0.1, 24, 60).tolist()
    lines = [
        Curve(Text("{years:g} years", years=t), hours, list(map(law.depth, hours)))
        for t, law in laws.items()
    ]
    sheet.chart("curves", Text("Rain curves"), (Text("Duration (h)"), _DEPTH_AXIS), lines)
    if curves.fits:
        sheet.charts.append(_probability_plot(curves))


def _write_fits(sheet: Sheet, curves: Curves) -> None:
    rows = []
    for hours, fit in curves.fits.items():
        maxima, test = curves.maxima[hours], (fit.statistic, 100 * fit.p_value)
        rows.append((hours, maxima.count(), maxima.mean(), *map(float, fit.law), *test))
    sheet.tabulate("fits", Text("Distributions fitted to the annual maxima"), _FITS, rows)
    sheet.notes += [_METHODS[curves.keys.distribution], _RESAMPLING, *curves.notes]
    years = min(row[1] for row in rows if row[0] >= 1)
    sheet.check("rain.record", sheet.given("N", Text("Years of record"), years, "years", "result"))
    hours, *_, p_value = min(rows, key=lambda row: row[-1])
    sheet.check("rain.fit", p_value, note=Text("the worst fit, for {hours:.3g} h", hours=hours))


def _probability_plot(curves: Curves) -> Chart:
    """The shortest duration of an hour or more, on Gumbel's paper, by Gringorten's positions."""
    hours = min(each for each in curves.fits if each >= 1)
    fit, depths = curves.fits[hours], np.sort(curves.maxima[hours].dropna().to_numpy())
    observed = -np.log(-np.log((np.arange(len(depths)) + 0.56) / (len(depths) + 0.12)))
    variates = np.linspace(observed[0], max(observed[-1], 5.3), 25)
    periods = -1 / np.expm1(-np.exp(-variates))
    low, high = zip(*map(fit.band, periods), strict=True)
    x = variates.tolist()
    lines = [
        Curve(Text("Annual maxima"), observed.tolist(), depths.tolist(), "points"),
        Curve(Text("Fitted distribution"), x, fit.law.quantile(periods).tolist()),
        Curve(Text("90 % confidence band"), [*x, math.nan, *x], [*low, math.nan, *high], "limit"),
    ]
    title = Text("Annual maxima in {hours:g} h", hours=hours)
    return Chart("fit", title, Text("Gumbel's reduced variate"), _DEPTH_AXIS, lines)


def _write_gauge_curve(sheet: Sheet, curves: Curves, law: RainLaw) -> None:
    period, note = sheet["T_r"], Text("straight line through the logarithms of depth and duration")
    rows = (
        (t, float(fit.law.quantile(period)), *fit.band(period), law.depth(t))
        for t, fit in curves.fits.items()
    )
    sheet.tabulate("depths", Text("Depths at the design return period"), _DEPTHS, rows)
    sheet.step("a", rain.ONE_HOUR, law.a, "mm", note=note)
    sheet.step("n", rain.EXPONENT, law.n, note=note)


def _write_regional_curve(sheet: Sheet, curves: Curves, law: RainLaw) -> None:
    gev = curves.keys.regional_gev
    sheet.input("a_1", Text("Mean annual maximum in one hour"), "a1_mm", gev)
    sheet.input("n", rain.EXPONENT, "n", gev)
    sheet.input("epsilon", Text("Position of the growth curve"), "epsilon", gev)
    sheet.input("alpha", Text("Scale of the growth curve"), "alpha", gev)
    formula = "epsilon - alpha * ln(ln(T_r / (T_r - 1)))"
    if sheet.input("k", Text("Shape of the growth curve"), "kappa", gev):
        formula = "epsilon + alpha / k * (1 - ln(T_r / (T_r - 1))**k)"
    growth, clause = curves.growth(sheet["T_r"]), "ARPA Lombardia, second-hand"
    sheet.step("w_T", Text("Growth factor"), growth, "", formula, clause=clause)
    sheet.step("a", rain.ONE_HOUR, law.a, "mm", "a_1 * w_T")
