% Set variables become arrays of Booleans.
include "nosets.mzn";

% `b <-> truth` for the body of a reified predicate. MiniZinc 2.6 would merge the two variables,
% and may then forget that `b` must hold.
predicate bimodal_iff(var bool: b, var bool: truth) = bool_xor(b, truth, false);

% When MiniZinc 2.6 finds that `y = false` holds, it fixes `y` and may drop what defined `y`.
% With these overloads no reified comparison with a constant reaches its optimiser.
predicate bool_eq_reif(bool: x, var bool: y, var bool: b) = bool_xor(y, not x, b);
predicate bool_eq_reif(var bool: x, bool: y, var bool: b) = bool_xor(x, not y, b);
predicate bool_eq_reif(bool: x, bool: y, var bool: b) = bool_xor(x, not y, b);
