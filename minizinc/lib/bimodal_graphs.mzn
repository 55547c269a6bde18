% Graph constraints for the reified forms, which MiniZinc refuses. A tree or an order that merely
% witnesses a property cannot be negated, so every variable here is a function of the subgraph.

% From `start`, as many steps as there are nodes. A step marks each node that a chosen edge enters
% from a marked node; earlier marks stay only if `keep` is true.
function array [int] of var bool: bimodal_spread(
  array [int] of int: from,
  array [int] of int: to,
  array [int] of var bool: es,
  array [int] of var bool: start,
  bool: keep
) :: promise_total =
  let {
    set of int: nodes = index_set(start);
    array [nodes] of set of int: entering =
      array1d(nodes, [{e | e in index_set(to) where to[e] = v} | v in nodes]);
    array [0..card(nodes), nodes] of var bool: marked;
    constraint forall (v in nodes) (marked[0, v] <-> start[v]);
    constraint forall (k in 1..card(nodes), v in nodes) (
      marked[k, v] <->
        (keep /\ marked[k - 1, v]) \/ exists (e in entering[v]) (es[e] /\ marked[k - 1, from[e]])
    );
  } in array1d(nodes, [marked[card(nodes), v] | v in nodes]);

predicate bimodal_reachable(
  bool: directed,
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es
) =
  let {
    array [int] of var bool: start = array1d(index_set(ns), [v = root | v in index_set(ns)]);
    array [int] of var bool: reached =
      if directed then
        bimodal_spread(from, to, es, start, true)
      else
        bimodal_spread(from ++ to, to ++ from, es ++ es, start, true)
      endif;
  } in
  exists (start) /\
  forall (v in index_set(ns)) (ns[v] <-> reached[v]) /\
  forall (e in index_set(es)) (es[e] -> ns[from[e]] /\ ns[to[e]]);

predicate bimodal_connected(
  array [int] of int: from,
  array [int] of int: to,
  array [int] of var bool: ns,
  array [int] of var bool: es
) =
  if length(ns) = 0 then
    false
  else
    let {
      int: past = max(index_set(ns)) + 1;
      var int: first = min (v in index_set(ns)) (past - (past - v) * ns[v]);
    } in
    bimodal_reachable(false, from, to, first, ns, es)
  endif;

predicate bimodal_tree(
  bool: directed,
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es
) =
  bimodal_reachable(directed, from, to, root, ns, es) /\ sum (es) = sum (ns) - 1;

% A tree that does not branch, and ends at the sink.
predicate bimodal_path(
  bool: directed,
  array [int] of int: from,
  array [int] of int: to,
  var int: source,
  var int: sink,
  array [int] of var bool: ns,
  array [int] of var bool: es
) =
  bimodal_tree(directed, from, to, source, ns, es) /\
  exists (v in index_set(ns)) (v = sink /\ ns[v]) /\
  forall (v in index_set(ns)) (
    let {
      var int: leaving = (v = sink) + sum (e in index_set(es) where from[e] = v) (es[e]);
    } in
    if directed then
      leaving <= 1
    else
      leaving + (v = source) + sum (e in index_set(es) where to[e] = v) (es[e]) <= 2
    endif
  );
