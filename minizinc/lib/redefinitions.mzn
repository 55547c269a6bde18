% Set variables become arrays of Booleans.
include "nosets.mzn";

% `b <-> truth` for the body of a reified predicate. MiniZinc 2.6 would merge the two variables,
% and may then forget that `b` must hold.
predicate bimodal_iff(var bool: b, var bool: truth) = bool_xor(b, truth, false);

% In newer MiniZincs `nosets.mzn` leaves the truth of `{} <= t` free. These overloads take over the
% comparisons whose left side is a constant.
predicate bimodal_set_below(set of int: s, var set of int: t, bool: or_equal) =
  % Either `s` is a prefix of `t`, or `t` skips a member of `s` for something larger.
  (forall (value in s) (value in t) /\
    forall (value in ub(t) diff s where exists (own in s) (own > value)) (not (value in t)) /\
    (or_equal \/ exists (value in ub(t) diff s) (value in t))) \/
  exists (gap in s) (
    not (gap in t) /\ exists (value in ub(t) where value > gap) (value in t) /\
    forall (value in ub(t) union s where value < gap) (value in t <-> value in s)
  );

predicate set_le(set of int: s, var set of int: t) = bimodal_set_below(s, t, true);
predicate set_lt(set of int: s, var set of int: t) = bimodal_set_below(s, t, false);
predicate set_le_reif(set of int: s, var set of int: t, var bool: b) =
  bimodal_iff(b, bimodal_set_below(s, t, true));
predicate set_lt_reif(set of int: s, var set of int: t, var bool: b) =
  bimodal_iff(b, bimodal_set_below(s, t, false));

% When MiniZinc 2.6 finds that `y = false` holds, it fixes `y` and may drop what defined `y`.
% With these overloads no reified comparison with a constant reaches its optimiser.
predicate bool_eq_reif(bool: x, var bool: y, var bool: b) = bool_xor(y, not x, b);
predicate bool_eq_reif(var bool: x, bool: y, var bool: b) = bool_xor(x, not y, b);
predicate bool_eq_reif(bool: x, bool: y, var bool: b) = bool_xor(x, not y, b);
