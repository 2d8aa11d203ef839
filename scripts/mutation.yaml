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
      - "check_column: (lacking, [np.nan => None], each"
      - "_numbers: , na_value= [np.nan => None]))"
    Another type of array, or no size in advance, holds the same small numbers:
      - "_settle_column: = ranks.astype( [np.int64 => None]) for"
      - "_settle_column: ids), [bool => None], len"
      - "_settle_column: ), bool [, len(ids) => ]) kinds"
      - "_hold_column: , dtype= [np.uint8 => None]) margins"
      - "_hold_column: (STATUSES) [, dtype=np.uint8 => ]) margins"
    The rows fall into the same groups, or into smaller ones that are settled alike:
      - "_settle_column: is not None [and => or] entry.touches_rule("
      - "_settle_column: 2 * kinds [+ => -] touched,"
      - "_settle_column: = np.unique( [2 => 3] * kinds"
    The placeholder is always replaced or ignored:
      - "_settle_column: ]], ['' => None]) ranks"
      - "_hold_column: values), ['' => None], dtype"
      - "_hold_column: values), ['' => 'XXXX'], dtype"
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
      - "_bears_on: name], [name.partition => name.rpartition]('.'"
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
      - "check_across: scenario.inconclusive_reason), ['' => None]) audit"
      - "_swings: , sort= [False => None]).agg"
      - "_check_tanks: , gain= [float('nan') => None]) note"
water/surge_screen.py:
  tests: water/test_statuses.py
  survivors:
    The columns of one table have the same length:
      - "screen_pumps: , strict= [True => None]):"
      - "screen_pumps: , strict= [True => False]):"
      - "screen_pumps: ['flow_max_l_s'] [, strict=True => ]):"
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
  survivors:
    The elements are made from the cases, so there are as many:
      - "judge_cases: , strict= [True => None]):"
      - "judge_cases: , strict= [True => False]):"
      - "judge_cases: cases.itertuples() [, strict=True => ]):"
analyses/fire/checks.py:
  tests: analyses/sweeps/test_case_statuses.py
analyses/outage/checks.py:
  tests: analyses/sweeps/test_case_statuses.py
  survivors:
    There are two rules and two values, and the columns of one table have the same length:
      - "check_outages: , strict= [True => None]):"
      - "check_outages: , strict= [True => False]):"
      - "check_outages: rules, values [, strict=True => ]):"
      - "check_outages: , strict= [True => None]))"
      - "check_outages: , strict= [True => False]))"
      - "check_outages: ['link_id'] [, strict=True => ]))"

gis/checks.py:
  tests: gis/test_problem_statuses.py
  survivors:
    It runs only on import, before a mutant is switched on (the tests do check its result):
      - "_of_drawing: return Problem( [title => None], 'layers.drawing'"
      - "_of_drawing: return Problem( [title, 'layers.drawing' => 'layers.drawing'], Status.FAIL"
      - "_of_drawing: (title, ['layers.drawing' => None], Status.FAIL"
      - "_of_drawing: (title, ['layers.drawing' => 'XXlayers.drawingXX'], Status.FAIL"
      - "_of_drawing: (title, ['layers.drawing', => ] Status.FAIL)"
      - "_of_drawing: , 'layers.drawing', [Status.FAIL => None])"
      - "_of_drawing: title, 'layers.drawing' [, Status.FAIL => ])"
    A type that no node has selects no finding:
      - "_on_levels: , observed= [True => None]):"
      - "_on_levels: , observed= [True => False]):"
      - "_on_levels: .groupby('type' [, observed=True => ]):"
    The columns of one table have the same length:
      - "_withhold: , strict= [True => None]))"
      - "_withhold: , strict= [True => False]))"
      - "_withhold: scenarios, names [, strict=True => ]))"
    The IDs of the rules for fires and outages have one dot:
      - "_withhold: zip(( [rule.partition => rule.rpartition]('.'"
    None is read as false, and the values are true or false already:
      - "_withhold: (index= [False => None]) rows"
      - "_withhold: , table.index, [bool => None]) rows"
      - "_withhold: ], table.index [, bool => ]) rows"

analyses/blockage/checks.py:
  tests: analyses/blockage/test_blockage_statuses.py
analyses/compare/checks.py:
  tests: analyses/compare/test_fit_statuses.py
analyses/quality/audit.py:
  tests: analyses/quality/test_quality_statuses.py
analyses/quality/checks.py:
  tests: analyses/quality/test_quality_statuses.py
analyses/spills/report.py:
  tests: analyses/spills/test_spill_statuses.py
  functions: [__post_init__, _is_known, _check_continuity, _check_year]
analyses/surge/checks.py:
  tests: analyses/surge/test_surge_statuses.py
works/surge/limits.py:
  tests: works/surge/test_main_statuses.py
  functions: [rise, check_envelope, check, breaches]
works/surge/verdict.py:
  tests: works/surge/test_main_statuses.py
  functions: [check_trial]
