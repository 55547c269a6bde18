% Global constraints of the solver that MiniZinc knows in another form. They count from 0.
predicate bimodal_no_overlap(
  array [int] of var int: starts, array [int] of var int: durations, array [int] of var int: present
);

predicate bimodal_no_overlap_2d(
  array [int] of var int: x, array [int] of var int: y,
  array [int] of var int: widths, array [int] of var int: heights, array [int] of var int: present
);

predicate bimodal_regular(
  array [int] of var int: xs, array [int] of int: transitions, int: start, array [int] of int: finals
);

% Whether none can be below `least`, and the native constraints can work out every end.
test bimodal_are_sizes(array [int] of var int: starts, array [int] of var int: sizes, int: least) =
  forall (k in index_set(sizes)) (
    if has_bounds(starts[k]) /\ has_bounds(sizes[k]) then lb(sizes[k]) >= least else false endif
  );
