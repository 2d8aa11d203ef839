parameters:
  sewer.allowance_l_inh_day: {value: 250, title: Net allowance, clause: LG 007 §7}
  sewer.return_coefficient: {value: 0.8, title: Return coefficient, clause: LG 007 §7}
  sewer.peak: {value: by_population, title: Peak coefficient, clause: LG 007 (7.3)}
  # The guideline gives 1.3 to 1.5; the safe end is the default.
  sewer.observed_peak: {value: 1.5, title: Peak coefficient observed in Italy, clause: LG 007 §7}
  sewer.working_days: {value: 240, title: Working days per year, clause: Baciacavallo §2.1}
  sewer.working_hours: {value: 24, title: Working hours per day, clause: Baciacavallo §2.1}
  sewer.margin_pct: {value: 10, title: Margin for future connections, clause: Baciacavallo §2.1}
  sewer.submergence_m: {value: 0.5, title: Water left under the stop level, clause: hydrolink}
  # LG 007 leaves hydrology to another guideline. These are common values, not its own.
  sewer.storm_minutes: {value: 60, title: Duration of the storm, clause: hydrolink}
  sewer.storm_peak: {value: 0.4, title: Part of a Chicago storm before its peak, clause: hydrolink}
  sewer.ground_slope_pct: {value: 1, title: Slope of the ground, clause: hydrolink}
  sewer.curve_number: {value: 75, title: Curve number of pervious ground, clause: hydrolink}
  sewer.paved_manning: {value: 0.013, title: Manning coefficient of paved ground, clause: hydrolink}
  sewer.pervious_manning: {value: 0.15, title: Manning coefficient of pervious ground, clause: hydrolink}
  sewer.paved_storage_mm: {value: 1.5, title: Rain held on paved ground, clause: hydrolink}
  sewer.pervious_storage_mm: {value: 5, title: Rain held on pervious ground, clause: hydrolink}

rules:
  sewer.continuity:
    title: The simulation conserves water
    clause: LG 007 §7
    force: practice
    checklists: [D, H]
    unit: "%"
    max: [1, 5]
    explanation: SWMM's continuity error, of either sign. Past the limit, the whole run is inconclusive.
    remedy: Shorten routing_step_s, and look for very short conduits.
  sewer.flooding:
    title: No flooding
    clause: LG 007 §7
    force: practice
    checklists: [D, H]
    unit: m³
    max: 0
    explanation: The volume that rises above the ground at a node, whether it ponds or is lost.
    remedy: Enlarge the conduits downstream, or store or spill more upstream.
  sewer.surcharge:
    title: No surcharge
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    unit: m
    max: 0
    explanation: The maximum water level above the crown, at either end of a closed gravity conduit.
    remedy: Enlarge the conduit, or remove the backwater from downstream.
  sewer.filling:
    title: Filling at the maximum flow
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    cases: &highest_flows [storm, peak, dilution, daily, as_is]
    links: {where: {role: [combined, foul, storm, outlet], section: closed}}
    skip_idle: true
    value: 100 * filling_max
    unit: "%"
    max: 75
    explanation: The maximum depth divided by the full depth, in a closed gravity conduit.
    remedy: Enlarge the conduit, or steepen it.
  sewer.filling_foul:
    title: Filling of separate foul sewers
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    cases: [peak]
    links: {where: {role: foul, section: closed}}
    skip_idle: true
    value: 100 * filling_max
    unit: "%"
    max: [50, 60]
    explanation: Depth divided by full depth at the peak foul flow.
    remedy: Enlarge the conduit, or steepen it.
  sewer.filling_open:
    title: Filling of open channels
    clause: LG 007 §6.1
    force: guideline
    checklists: [D, H]
    cases: *highest_flows
    links: {where: {role: [combined, foul, storm, outlet], section: open}}
    skip_idle: true
    value: 100 * filling_max
    unit: "%"
    max: 90
    explanation: The maximum depth divided by the height of the banks.
    remedy: Widen the channel, or raise its banks.
  sewer.velocity_mean:
    title: Minimum velocity at the mean foul flow
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    cases: [mean]
    unit: m/s
    min: 0.5
    explanation: &cleansing The minimum velocity after warm-up; downstream of a pump, the maximum of its cycle.
    remedy: &flush Steepen the conduit, give it an egg section, or provide flushing.
  sewer.self_cleansing_foul:
    title: Self-cleansing of separate sewers, at half the peak foul flow
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    cases: [half_peak]
    unit: m/s
    min: 0.6
    explanation: *cleansing
    remedy: *flush
  sewer.self_cleansing_combined:
    title: Self-cleansing of combined sewers, at half the peak foul flow
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    cases: [half_peak]
    unit: m/s
    min: 0.75
    explanation: *cleansing
    remedy: *flush
  sewer.velocity_max_foul:
    title: Maximum velocity of foul flow
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    cases: [peak, dilution, daily, storm, as_is]
    links:
      where:
        role: [combined, foul, throttle, rising_main, overflow, regulator]
        section: [closed, open]
        carries_rain: false
    skip_idle: true
    value: velocity_max_m_s
    unit: m/s
    max: 4
    explanation: In dry weather; in separate foul sewers and rising mains, in any weather.
    remedy: Flatten a gravity conduit, with drop manholes; widen a rising main.
  sewer.velocity_max_storm:
    title: Maximum velocity of storm flow
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    cases: [storm, as_is]
    links:
      where:
        role: [combined, storm, throttle, overflow, regulator]
        section: [closed, open]
        carries_rain: true
    skip_idle: true
    value: velocity_max_m_s
    unit: m/s
    max: 5
    explanation: In combined and storm sewers, when rain or a hydrograph enters them.
    remedy: &drops Flatten the conduit, with drop manholes.
  sewer.velocity_max_unlined:
    title: Maximum velocity on an unlined invert
    clause: LG 007 §7
    force: guideline
    checklists: [D, H]
    cases: *highest_flows
    unit: m/s
    max: 2.4
    explanation: Concrete, masonry and earth count as unlined unless the study says otherwise.
    remedy: Line the invert, or flatten the conduit with drop manholes.
  sewer.velocity_max_steep:
    title: Maximum velocity on steep routes
    clause: LG 007 §7
    force: guideline
    enabled: false
    checklists: [D, H]
    cases: *highest_flows
    links: {where: {role: [combined, foul, storm, outlet], section: [closed, open]}}
    skip_idle: true
    value: velocity_max_m_s
    unit: m/s
    max: 1.2
    explanation: The guideline's sentence is ambiguous. When switched on, it applies to every gravity conduit.
    remedy: *drops
  sewer.outlet_velocity:
    title: Velocity in the outlets of overflows
    clause: LG 007 §7.3
    force: guideline
    checklists: [D, H]
    cases: [storm, as_is]
    links: {where: {role: outlet, section: [closed, open]}}
    skip_idle: true
    value: velocity_max_m_s
    unit: m/s
    max: [4, 5]
    explanation: In the conduits that only an overflow feeds.
    remedy: *drops
  sewer.slope:
    title: No adverse slope
    clause: LG 007 §7.1
    force: practice
    checklists: [D, H]
    unit: "%"
    min: 0
    explanation: The fall of a gravity conduit, in the direction in which its water drains.
    remedy: Correct its inverts or its direction, or give it the role of a siphon or rising main.
  sewer.uniform_flow:
    title: Uniform flow confirms the simulation
    clause: LG 007 §7.1
    force: guideline
    severity: warn
    checklists: [D, H]
    explanation: Every limit on filling or velocity that the simulation meets is also met by Chézy-Strickler at the same flow.
    remedy: Check the conduit by hand. A drop or backwater at one end may be what helps it.
  sewer.overflow_dilution:
    title: Dilution at which a simulated overflow starts to spill
    clause: LG 007 §5.2
    force: law
    checklists: [D, H]
    min: 5
    explanation: The flow passed on as the spill starts, divided by the mean foul flow from upstream. The limit also sets the dilution case.
    remedy: Raise the crest, or open the throttle.
  sewer.overflow_dry:
    title: No spill in dry weather
    clause: LG 007 §7.3
    force: law
    checklists: [D, H]
    cases: [peak, mean, half_peak, daily]
    unit: m³
    max: 0
    explanation: The volume that an overflow spills after warm-up.
    remedy: Raise the crest, or open the throttle.
  sewer.overflow_volume:
    title: Volume spilled in wet weather
    clause: LG 007 §7.3
    force: practice
    enabled: false
    checklists: [D, H]
    cases: [storm, as_is]
    unit: m³
    explanation: LG 007 sets no limit. Switch it on with the one in the discharge permit.
    remedy: Store more upstream of the overflow, or pass more on.
  sewer.main_velocity:
    title: Velocity in a rising main with one pump running
    clause: LG 007 §8.2
    force: guideline
    checklists: [D, H]
    unit: m/s
    min: 1
    explanation: The flow of one pump divided by the pipe's full area.
    remedy: Use a smaller main, or a larger pump.
  sewer.pump_starts:
    title: Pump starts in the worst hour
    clause: LG 007 §8.2.1
    force: guideline
    checklists: [D, H]
    unit: 1/h
    max: [4, 15]
    explanation: The manufacturer's value replaces this limit. A cycle that is only partly inside the hour counts in proportion.
    remedy: Enlarge the volume between the start and stop levels.
  sewer.standby:
    title: A wet well has a standby pump
    clause: LG 007 §8.1
    force: guideline
    checklists: [D, H]
    cases: *highest_flows
    min: 1
    explanation: The pumps installed, minus the maximum number running at once.
    remedy: Add a pump, or enlarge those on duty.
  sewer.well_level:
    title: The wet well stays below its inlet
    clause: LG 007 §8.2.1
    force: guideline
    checklists: [D, H]
    unit: m
    min: [0.3, 0.5]
    explanation: The invert of the lowest inlet, minus the highest level in the well.
    remedy: Lower the start levels, or raise the pumps' flow.
  sewer.start_spacing:
    title: Start levels are far enough apart
    clause: Baciacavallo §3
    force: practice
    checklists: [D, H]
    unit: m
    min: 0.1
    explanation: The minimum difference between the start levels of a station's pumps.
    remedy: Increase the distance between the levels.
  sewer.station_flow:
    title: The duty pumps lift the maximum inflow
    clause: LG 007 §8.2
    force: guideline
    checklists: [D, H]
    unit: l/s
    explanation: Their flow together, with the well at its stop level, against the design inflow.
    remedy: Add a pump, choose larger ones, or enlarge the main.
  sewer.pump_curve:
    title: A lift station's pumps operate on their curve
    clause: LG 007 §8.2.2
    force: practice
    checklists: [D, H]
    explanation: With any number of them running, each gives a flow that its curve covers.
    remedy: Choose a pump that fits the system's head.
