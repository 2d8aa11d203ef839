parameters:
  fit.small_flow_l_s:
    value: 1
    title: Flow of which errors are a percentage, where the measured flow is smaller
    clause: hydrolink
  fit.dry_spell_h:
    value: 6
    title: Time without rain that ends a storm
    clause: hydrolink
  fit.drift_pct:
    value: 25
    title: Growth of a sensor's error, as a share of its tolerance, that is reported as drift
    clause: hydrolink

rules:
  fit.pressure_bias:
    title: Bias of the simulated pressure
    clause: hydrolink
    unit: m
    min: [-2, -1]
    max: [1, 2]
    explanation: &bias The mean of simulated minus measured.
    remedy: &level Check the sensor's elevation and the valves, then calibrate the model.
  fit.pressure_rmse:
    title: Error of the simulated pressure
    clause: hydrolink
    unit: m
    max: [1.5, 3]
    explanation: &rmse The root of the mean square of simulated minus measured.
    remedy: &shape Check the clock, the patterns and the controls, then calibrate the model.
  fit.level_bias:
    title: Bias of the simulated tank level
    clause: hydrolink
    unit: m
    min: [-0.4, -0.2]
    max: [0.2, 0.4]
    explanation: *bias
    remedy: *level
  fit.level_rmse:
    title: Error of the simulated tank level
    clause: hydrolink
    unit: m
    max: [0.3, 0.6]
    explanation: *rmse
    remedy: *shape
  fit.flow_bias:
    title: Bias of the simulated flow
    clause: hydrolink
    unit: "%"
    min: [-10, -5]
    max: [5, 10]
    explanation: &flow_bias The mean of simulated minus measured, divided by the mean measured flow.
    remedy: &flow Check the meter's unit and direction, then calibrate the model.
  fit.flow_rmse:
    title: Error of the simulated flow
    clause: hydrolink
    unit: "%"
    max: [15, 30]
    explanation: &flow_rmse The root-mean-square error, divided by the mean measured flow.
    remedy: *shape
  fit.depth_bias:
    title: Bias of the simulated depth
    clause: hydrolink
    unit: m
    min: [-0.1, -0.05]
    max: [0.05, 0.1]
    explanation: *bias
    remedy: &depth Check the sensor's height and the invert, then calibrate the model.
  fit.depth_rmse:
    title: Error of the simulated depth
    clause: hydrolink
    unit: m
    max: [0.1, 0.2]
    explanation: *rmse
    remedy: *shape
  fit.sewer_flow_bias:
    title: Bias of the simulated sewer flow
    clause: hydrolink
    unit: "%"
    min: -10
    max: 20
    explanation: *flow_bias
    remedy: *flow
  fit.sewer_flow_rmse:
    title: Error of the simulated sewer flow
    clause: hydrolink
    unit: "%"
    max: [50, 100]
    explanation: *flow_rmse
    remedy: *shape
  fit.nash_sutcliffe:
    title: Nash-Sutcliffe efficiency
    clause: hydrolink
    severity: warn
    min: 0.5
    explanation: >-
      It is 1 for a perfect fit, and 0 for one no better than the mean. It is checked where the
      readings vary by more than the tolerance on their error.
    remedy: *shape
  fit.faulty_readings:
    title: Share of faulty readings
    clause: hydrolink
    severity: warn
    unit: "%"
    max: 20
    explanation: Stuck, spiking or impossible readings, which are left out of the fit.
    remedy: Check the sensor.
  fit.coverage:
    title: Share of the measured period in which the sensor has readings
    clause: hydrolink
    severity: warn
    unit: "%"
    min: 50
    explanation: A fit says little about the hours in which the sensor has no readings.
    remedy: Check the sensor.
  fit.suspect:
    title: Fault suspected by the calibration
    clause: hydrolink
    severity: warn
    explanation: >-
      A sensor with a wrong datum, or a closed valve, explains the readings far better than any
      change of the model's values.
    remedy: Check it on site before you rely on the calibrated model.
  fit.storm_peak:
    title: Error of a storm's peak flow
    clause: CIWEM
    unit: "%"
    min: -15
    max: 25
    explanation: &storm Simulated minus measured, in the sensor's worst storm.
    remedy: &runoff Check the rain and the drained areas, then calibrate the model.
  fit.storm_volume:
    title: Error of a storm's volume
    clause: CIWEM
    unit: "%"
    min: -10
    max: 20
    explanation: *storm
    remedy: *runoff
  fit.storm_depth:
    title: Error of a storm's peak depth
    clause: CIWEM
    unit: m
    min: -0.1
    max: 0.1
    explanation: *storm
    remedy: *depth
  fit.storm_timing:
    title: Error in the time of a storm's peak
    clause: hydrolink
    unit: min
    min: [-30, -15]
    max: [15, 30]
    explanation: *storm
    remedy: Check the clocks of the rain gauge and the sensor, then calibrate the model.
