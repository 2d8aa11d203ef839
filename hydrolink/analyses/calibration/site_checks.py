"""Telling the user of the suspected faults, which must be checked on site."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from hydrolink.analyses.calibration.search import Search
from hydrolink.analyses.compare.report import SUSPECT_RULE
from hydrolink.core.errors import listing
from hydrolink.core.findings import ALL_SCENARIOS, Status
from hydrolink.core.results import Network, StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge

SUSPECTS = TableSpec(
    "calibration_suspects",
    Text("To check on site"),
    Text("These faults explain the measurements much better than any change of the values."),
    {"offset_m": Text("Sensor reads too high by")},
)


def add_suspects(result: StudyResult, search: Search, network: Network) -> list[Text]:
    """Add the table of suspects and a warning for each, and give a note on each."""
    columns = ["element_type", "element_id", "offset_m", "note"]
    suspects = pd.DataFrame(_suspects(search, network), columns=columns)
    result.add_table(SUSPECTS, suspects)
    judge = Judge(result.pack, ALL_SCENARIOS)
    for kind, name, offset, _ in suspects.itertuples(index=False):
        judge.state(SUSPECT_RULE, kind, name, Status.WARN, _in_short(offset))
    result.records += judge.findings
    return list(suspects["note"])


def _in_short(offset_m: float) -> Text:
    if math.isnan(offset_m):
        return Text("a valve is probably closed")
    if offset_m > 0:
        return Text("the sensor probably reads {size:.2f} m too high", size=offset_m)
    return Text("the sensor probably reads {size:.2f} m too low", size=-offset_m)


def _suspects(search: Search, network: Network) -> Iterator[tuple[str, str, float, Text]]:
    for at, offset in search.estimate.offsets.items():
        probe = search.misfit.readings.probes[at]
        note = Text(
            "The sensor {sensor} probably has a wrong datum: its error is {offset:+.2f} m at all "
            "times. Check its height and its element's elevation. The fit allows for this error; "
            "the model and the readings are not corrected.",
            sensor=probe.tag,
            offset=offset,
        )
        if rivals := search.rivals[at]:
            note = Text(
                "{note} A closed valve at {links} would fit about as well.",
                note=note,
                links=listing(rivals),
            )
        table, name = (
            network.links if probe.point.on_link else network.nodes,
            probe.point.element_id,
        )
        yield str(table.at[name, "type"]), name, offset, note
    for link in search.estimate.closed:
        note = Text(
            "A valve is probably closed at {link}: check it on site. The link is closed in the "
            "calibrated model.",
            link=link,
        )
        if rivals := search.rivals[link]:
            note = Text(
                "{note} These would fit about as well: {links}.", note=note, links=listing(rivals)
            )
        yield str(network.links.at[link, "type"]), link, math.nan, note
