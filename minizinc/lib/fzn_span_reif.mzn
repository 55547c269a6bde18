% MiniZinc's own is false when every task is absent.
predicate fzn_span_reif(
  var opt int: span_start,
  var int: span_duration,
  array [int] of var opt int: start,
  array [int] of var int: duration,
  var bool: b
) =
  let {
    set of int: tasks = index_set(start);
    var int: first = deopt(span_start);
    var int: last = first + span_duration;
  } in
  bimodal_iff(b,
    (occurs(span_start) \/ (span_duration = 0 /\ forall (s in start) (absent(s)))) /\
    (absent(span_start) \/ (
      exists (i in tasks) (occurs(start[i]) /\ deopt(start[i]) = first) /\
      exists (i in tasks) (occurs(start[i]) /\ deopt(start[i]) + duration[i] = last) /\
      forall (i in tasks) (
        occurs(start[i]) -> first <= deopt(start[i]) /\ deopt(start[i]) + duration[i] <= last
      )
    ))
  );
