function array [int] of var int: bimodal_running_maximum(array [int] of var int: xs)
  :: promise_total =
  let {
    array [1..length(xs)] of var int: peak;
    constraint forall (k in 1..length(xs)) (
      peak[k] = if k = 1 then xs[1] else max(peak[k - 1], xs[k]) endif
    );
  } in peak;

function array [int] of var bool: bimodal_seen_before(array [int] of var bool: truths)
  :: promise_total =
  let {
    array [1..length(truths)] of var bool: seen;
    constraint forall (k in 1..length(truths)) (
      if k = 1 then not seen[1] else seen[k] <-> seen[k - 1] \/ truths[k - 1] endif
    );
  } in seen;

% Wherever `follows` is true, `leads` was true at an earlier position.
predicate bimodal_precedes(array [int] of var bool: leads, array [int] of var bool: follows) =
  let { array [int] of var bool: seen = bimodal_seen_before(leads) } in
  forall (k in index_set(follows)) (follows[k] -> seen[k]);

% No term is more than one above 0 and all the terms before it.
predicate bimodal_climbs_by_one(array [int] of var int: xs) =
  let { array [int] of var int: peak = bimodal_running_maximum([0] ++ xs) } in
  forall (k in 1..length(xs) where if has_bounds(xs[k]) then ub(xs[k]) > 1 else true endif) (
    peak[k + 1] <= peak[k] + 1
  );

% The largest member of each set, or 0 if that is more.
function array [int] of var int: bimodal_tops(array [int] of var set of int: xs) =
  [max([0] ++ [value * (value in x) | value in ub(x) where value > 0]) | x in xs];
