% Over a long horizon MiniZinc's own counts the demand of a task of no duration.
predicate fzn_cumulative_reif(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  var int: capacity,
  var bool: bb
) =
  let {
    % The load peaks where a task starts: check each start, or each possible time if fewer.
    array [int] of var int: times =
      if exists (s in start) (not has_bounds(s)) \/ length(start) = 0 then
        array1d(start)
      elseif card(dom_array(start)) > length(start) then
        array1d(start)
      else
        [time | time in dom_array(start)]
      endif;
  } in
  bimodal_iff(bb, forall (time in times) (
    capacity >= sum (i in index_set(start)) (
      resource[i] * (start[i] <= time /\ time < start[i] + duration[i])
    )
  ));
