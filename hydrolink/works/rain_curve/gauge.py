"""A gauge's annual maxima by duration, from their table or from its whole record."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd

from hydrolink.core.errors import listing
from hydrolink.core.text import Text
from hydrolink.works.rain_curve.keys import DURATIONS_H, AnnualMaxima, GaugeReading, RainStatistics

MIN_YEARS = 5

_MAX_MISSING = 0.1
"""The share of a year that may be unmeasured."""
LONGEST_DRY_SPELL = pd.Timedelta(days=90)


def annual_maxima(keys: RainStatistics) -> tuple[pd.DataFrame, list[Text]]:
    """Depths with a row for each year and a column for each duration in hours, and some notes."""
    notes: list[Text]
    if keys.annual_maxima is not None:
        key, table, notes = "annual_maxima", _from_rows(keys.annual_maxima), []
    else:
        key, (table, notes) = "gauge_series", _from_series(keys.gauge_series or [], keys)
    usable = table.loc[:, (table.count() >= MIN_YEARS) & (table.nunique() > 2)]
    if (usable.columns >= 1).sum() < 2:
        cause = f"fewer than two durations of an hour or more have {MIN_YEARS} years of maxima"
        hint = "Give a longer record, or name the duration columns 1h, 3h, 6h, 12h and 24h."
        raise keys.error(cause, hint, key)
    if left := [f"{hours:.3g} h" for hours in table if hours not in usable and table[hours].any()]:
        note = Text(
            "These durations have too few years, and are left out: {durations}.",
            durations=listing(left),
        )
        notes.append(note)
    return usable.dropna(how="all").sort_index(), notes


def _from_rows(rows: list[AnnualMaxima]) -> pd.DataFrame:
    depths: dict[int, list[float | None]] = {}
    for row in rows:
        if row.year in depths:
            raise row.error(f"the year {row.year} is given twice", "Keep one row.", "year")
        depths[row.year] = [getattr(row, key) for key in DURATIONS_H]
        given = row.given(*DURATIONS_H)
        for shorter, longer in itertools.pairwise(given):
            if getattr(row, longer) < getattr(row, shorter):
                cause = f"in {row.year}, {longer} is less than {shorter}"
                raise row.error(cause, "Give depths, not intensities, and check the row.", longer)
    return pd.DataFrame(list(depths.values()), list(depths), list(DURATIONS_H.values()), float)


def depths_by_time(rows: list[GaugeReading]) -> pd.Series:
    """A record's depths in order of time; NaN where one was not measured."""
    times = pd.DatetimeIndex([row.time for row in rows])
    depths = pd.Series([row.depth_mm for row in rows], times, float)
    # The hour that a clock change repeats has two readings for each time.
    return depths.groupby(level=0).sum(min_count=1)


def spacing(depths: pd.Series) -> tuple[pd.Timedelta, bool]:
    """A record's interval, and whether it lists its dry intervals."""
    gaps, lists_dry = depths.index.to_series().diff().dropna(), bool((depths == 0).mean() > 0.5)
    common = pd.Timedelta(seconds=int(np.gcd.reduce(gaps.dt.total_seconds().astype(int))))
    return gaps.mode().iloc[0] if lists_dry else common, lists_dry


def _from_series(rows: list[GaugeReading], keys: RainStatistics) -> tuple[pd.DataFrame, list[Text]]:
    if len(depths := depths_by_time(rows)) < 2:
        raise keys.error("the record has too few readings", "Give several years.", "gauge_series")
    interval, lists_dry = spacing(depths)
    years = {
        year: _maxima(own.fillna(0), interval)
        for year, own in depths.groupby(depths.index.year)
        if _missing_share(own, year, interval, lists_dry) <= _MAX_MISSING
    }
    note = Text(
        "The maxima are over whole intervals of {minutes:g} min, so the shortest are too low.",
        minutes=interval.total_seconds() / 60,
    )
    notes, span = [note], range(depths.index[0].year, depths.index[-1].year + 1)
    if incomplete := [str(year) for year in span if year not in years]:
        note = Text(
            "These years have more than 10 % of their readings missing, and are left out: {years}.",
            years=listing(incomplete, 20),
        )
        notes.append(note)
    return pd.DataFrame.from_dict(years, orient="index", dtype=float), notes


def _missing_share(depths: pd.Series, year: int, interval: pd.Timedelta, lists_dry: bool) -> float:
    """A record that leaves out dry intervals shows a gap only as a very long dry spell."""
    start, end = pd.Timestamp(year, 1, 1), pd.Timestamp(year + 1, 1, 1)
    if lists_dry:
        return float(1 - depths.count() * interval / (end - start))
    spells = pd.Series([start, *depths.index, end]).diff()
    missing = spells[spells > LONGEST_DRY_SPELL].sum() + depths.isna().sum() * interval
    return float(missing / (end - start))


def _maxima(depths: pd.Series, interval: pd.Timedelta) -> dict[float, float]:
    windows = {hours: pd.Timedelta(minutes=round(60 * hours)) for hours in DURATIONS_H.values()}
    whole = {hours: each for hours, each in windows.items() if not each % interval}
    return {hours: depths.rolling(each).sum().max() or np.nan for hours, each in whole.items()}
