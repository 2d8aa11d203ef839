# The code that decides a status, for mutation.py. Paths start in hydrolink/ and tests/.
#
# Each file names the tests that must catch its mutants, and may be limited to some functions.
# Under `survivors`, a reason is followed by the mutants that it explains, as the script prints them.

core/audit.py:
  tests: core/test_verdict.py
core/findings.py:
  tests: core/test_verdict.py
core/results.py:
  tests: core/test_verdict.py
  functions: [add_audit, verdict, lost_to, exit_code]

rules/bounds.py:
  tests: rules/test_judge.py
rules/schema.py:
  tests: rules/test_judge.py
  functions: [limits, minima]
rules/judge.py:
  tests: rules/test_judge.py
  survivors:
    None is stored as NaN:
      - "check_column: (unchecked, [np.nan => None], each"
      - "_numbers: , na_value= [np.nan => None]))"
    Another type of array, or no size in advance, holds the same small numbers:
      - "_audit_column: = ranks.astype( [np.int64 => None]) for"
      - "_audit_column: ids), [bool => None], len"
      - "_audit_column: ), bool [, len(ids) => ]) groups"
      - "_compare_column: , dtype= [np.uint8 => None]) margins"
      - "_compare_column: (STATUSES) [, dtype=np.uint8 => ]) margins"
    The rows fall into the same groups, or into smaller ones that get the same status:
      - "_audit_column: is not None [and => or] entry.touches_rule("
      - "_audit_column: 2 * groups [+ => -] touched,"
      - "_audit_column: = np.unique( [2 => 3] * groups"
    The placeholder is always replaced or ignored:
      - "_audit_column: ]], ['' => None]) ranks"
      - "_compare_column: values), ['' => None], dtype"
      - "_compare_column: values), ['' => 'XXXX'], dtype"
    Rounding to nine decimals cannot change the sign of a margin of a million:
      - "_margins: (exact) [< => <=] 1000000.0,"
      - "_margins: exact) < [1000000.0 => 1000001.0], exact.round"
rules/selected.py:
  tests: rules/test_selected.py
  survivors:
    The column is fetched, and not used:
      - "_check: 'idle' if rule.skip_idle [ => or True] else None"
    None stands for float:
      - "_check: ].astype( [float => None]) for"
rules/elements.py:
  tests: rules/test_selected.py
  survivors:
    None fills a column with NaN:
      - "stored: return pd.Series( [np.nan => None], self.ids"
    The columns have this index already:
      - "table: (found, [self.ids => None])"
      - "table: pd.DataFrame(found [, self.ids => ])"
rules/tied_rules.py:
  tests: rules/test_checklist_statuses.py
  survivors:
    The condition only saves time:
      - "check_tied_rules: ) if tied [ => or True] else ["
    The topic matters only for built-in rules, whose IDs have one dot:
      - "_concerns_study: name], [name.partition => name.rpartition]('.'"
rules/checklists.py:
  tests: rules/test_checklist_statuses.py

study/waivers.py:
  tests: study/test_statements.py
study/declared.py:
  tests: study/test_statements.py
  survivors:
    A declaration that names works has its own line, so the study's is not needed:
      - "_answers: raise _error( [study => None], each"

water/checks.py:
  tests: water/test_statuses.py
  survivors:
    None is read as false, or as NaN:
      - "check_across: )), ['' => None]) audit"
      - "_swings: , sort= [False => None]).agg"
      - "_check_tanks: , gain= [np.nan => None]) note"
water/surge_screen.py:
  tests: water/test_statuses.py
  survivors:
    This only picks the note, and the decree's limit is at least 3 bar, or NaN:
      - "_screen: elif not limit [>= => >] 0:"
      - "_screen: not limit >= [0 => 1]: note"

sewer/checks.py:
  tests: sewer/test_statuses.py
  survivors:
    Both defaults are under the limit of 2 %:
      - "is_unsettled: ('still_draining_pct', [0 => 1]))"
sewer/structure_checks.py:
  tests: sewer/test_structure_statuses.py
  survivors:
    None is read as false, or stands for float:
      - "check_unseen: , sort= [False => None]):"
      - "_can_lose_largest: ].astype( [float => None]).fillna"

analyses/sweeps/checks.py:
  tests: analyses/sweeps/test_case_statuses.py
analyses/sweeps/validity.py:
  tests: analyses/sweeps/test_validity.py
  survivors:
    Keeping the readers of the first solver only saves time:
      - "__init__: solver.base self._solver = [solver => None] self._junctions ="
      - "breach: solver is self._solver [ => and False] else self._readers"
    It differs only if the flow equals its tolerance exactly:
      - "breach: pump)) [> => >=] self._accepted_l_s["
analyses/fire/checks.py:
  tests: analyses/sweeps/test_case_statuses.py
analyses/outage/checks.py:
  tests: analyses/sweeps/test_case_statuses.py

gis/checks.py:
  tests: gis/test_problem_statuses.py

analyses/blockage/checks.py:
  tests: analyses/blockage/test_blockage_statuses.py
analyses/compare/checks.py:
  tests: analyses/compare/test_fit_statuses.py
  survivors:
    The note is used only for a missing value, and then it has been replaced:
      - "sensor: : str = ['' => None] if not"
      - "sensor: : str = ['' => 'XXXX'] if not"
    Fewer than three readings never cover a storm, whatever their step:
      - "_check_storms: times) > [1 => 2] else 0.0"
      - "_check_storms: ) > 1 [ => or True] else 0.0"
      - "_check_storms: (times) [> => >=] 1 else"
      - "_check_storms: > 1 else [0.0 => 1.0] sign ="
    It differs only for a reading within a second of the storm's end, or at exactly 80 % coverage:
      - "_check_storms: , storm.end_s + [0.001 => 1.001]])"
      - "_check_storms: ) if covered [>= => >] storm_figures.MIN_COVERAGE and"
analyses/quality/audit.py:
  tests: analyses/quality/test_quality_statuses.py
  survivors:
    Only the sign matters:
      - "_settling: = (- [1 => 2], found.low"
      - "_settling: 'min' else ( [1 => 2], found.high"
    None is read as false:
      - "_hidden_breaches: , inconclusive_reason= ['' => None]) before"
    It differs only if the difference equals its tolerance exactly:
      - "_check_valves: differs = excess [> => >=] 0 for"
analyses/quality/checks.py:
  tests: analyses/quality/test_quality_statuses.py
analyses/spills/report.py:
  tests: analyses/spills/test_spill_statuses.py
  functions: [__post_init__, _is_known, _check_continuity, _check_year]
  survivors:
    With no inflow there is no error either:
      - "_check_continuity: (self.inflow_m3 or [1 => 2]) limit"
    The entry is given its status, so the reading's tolerance is not used:
      - "_check_continuity: %', [limit => None]),"
    It differs only if exactly 99 % of the year is measured:
      - "_check_year: could_pass and days [< => <=] _COMPLETE *"
analyses/surge/checks.py:
  tests: analyses/surge/test_surge_statuses.py
  survivors:
    The filter only saves time, since Judge ignores a rule that does not apply:
      - "check_events: in filter( [judge.applies => None], RULES"
    There is one row for each element:
      - "_check_elements: , strict= [True => None]):"
      - "_check_elements: , strict= [True => False]):"
      - "_check_elements: ), rows [, strict=True => ]):"
    For the other rules the limit is NaN, and the pack gives them no maximum:
      - "_check_elements: rule in _OWN_LIMITS [ => or True] else None"
works/surge/limits.py:
  tests: works/surge/test_main_statuses.py
  functions: [rise, check_envelope, check, breaches]
  survivors:
    It differs only by floating-point noise, or in the sign of a zero:
      - "check_envelope: - metres) [< => <=] _SAME_HEAD_M,"
      - "check_envelope: (9) [+ => -] 0.0 check"
      - "check_envelope: ).round( [9 => 10]) +"
works/surge/verdict.py:
  tests: works/surge/test_main_statuses.py
  functions: [check_trial]
