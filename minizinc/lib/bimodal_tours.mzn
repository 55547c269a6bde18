% The nodes that follow `start`, one for each node. A successor that is no node is clamped to one.
function array [int] of var int: bimodal_walk(array [int] of var int: xs, var int: start)
  :: promise_total =
  let {
    set of int: nodes = index_set(xs);
    array [nodes] of var nodes: next =
      array1d(nodes, [max(min(nodes), min(max(nodes), x)) | x in xs]);
    array [1..length(xs)] of var nodes: walk;
    constraint walk[1] = next[start];
    constraint forall (k in 2..length(xs)) (walk[k] = next[walk[k - 1]]);
  } in walk;

% The first node that is not its own successor, or one past the last node.
function var int: bimodal_first_used(array [int] of var int: xs) =
  let { int: past = max(index_set(xs)) + 1 } in
  min (i in index_set(xs)) (past - (past - i) * (xs[i] != i));
