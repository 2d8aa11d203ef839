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
