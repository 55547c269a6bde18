predicate bimodal_all_different_except(array [int] of var int: xs, set of int: except);

% By comparisons, since an infinite set cannot be written in FlatZinc.
predicate bimodal_member(var int: x, set of int: values) =
  let { array [int] of int: ends = set_to_ranges(values) } in
  exists (k in 1..length(ends) div 2) (
    if ends[2 * k - 1] = -infinity then true else x >= ends[2 * k - 1] endif /\
    if ends[2 * k] = infinity then true else x <= ends[2 * k] endif
  );

predicate bimodal_pairs_differ(array [int] of var int: xs, set of int: except) =
  forall (i, j in index_set(xs) where i < j) (xs[i] != xs[j] \/ bimodal_member(xs[i], except));

% The solver lists the excepted values one by one, and takes a million at most.
test bimodal_can_list(set of int: values) =
  if values = {} then
    true
  elseif min(values) = -infinity \/ max(values) = infinity then
    false
  else
    card(values) <= 1000000
  endif;

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  if length(xs) < 2 then
    true
  else
    let {
      set of int: possible =
        if forall (x in xs) (has_bounds(x)) then except intersect dom_array(xs) else except endif;
    } in
    if bimodal_can_list(possible) then
      bimodal_all_different_except(xs, possible)
    else
      bimodal_pairs_differ(xs, possible)
    endif
  endif;
