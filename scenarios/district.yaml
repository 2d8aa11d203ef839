# An invented district behind a pressure-reducing valve, with invented measurements. Its water
# balance gives the real losses, which go into the model as leaks. The model is calibrated on two
# days of telemetry, and two lower settings of the valve show the water saved. The lowest leaves
# the hill without enough pressure.
#
# Verdict: fail
# Fails water.pressure_min at: hill
format: 1
kind: water
title: Example district with measurements (invented)
crs: EPSG:32633

network:
  inp: ../models/district/district.inp
  building_height_m: 12

scenarios:
  today:
  lower:
    changes: {links: prv, pressure_m: 38}
  too-low:
    changes: {links: prv, pressure_m: 27}

compare: &telemetry
  measured: ../models/district/telemetry.csv
  sensors: ../models/district/sensors.csv

calibrate:
  evaluations: 100              # a limit on runs makes the result repeatable

leakage: district

works:
  - kind: water_balance
    id: district
    telemetry: *telemetry
    billed_metered_m3: 1690     # in the two days of the readings
    meter_error_m3: 35
    night_use_l_s: 1.8
    mains_km: 7.05
    connections: 820
