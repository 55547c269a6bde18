// All that is declared in one header and defined apart: see support/linkage.hpp.
#pragma once

#ifndef BIMODAL_COMPILED
#include "bimodal/constraints/all_different/post.ipp"
#include "bimodal/engine/creeping.ipp"
#include "bimodal/engine/event_log.ipp"
#include "bimodal/engine/explanation.ipp"
#include "bimodal/learning/clause_store.ipp"
#include "bimodal/learning/learner.ipp"
#include "bimodal/lp/integer_system.ipp"
#include "bimodal/lp/simplex.ipp"
#include "bimodal/methods/branch_and_cut/branch_and_cut.ipp"
#include "bimodal/methods/branch_and_cut/linear_bound.ipp"
#include "bimodal/methods/catalogue.ipp"
#include "bimodal/methods/lns/neighbourhood_search.ipp"
#include "bimodal/methods/local_search/local_search.ipp"
#include "bimodal/methods/network/network_plan.ipp"
#include "bimodal/methods/routing/routing.ipp"
#include "bimodal/methods/scheduling/scheduling.ipp"
#include "bimodal/methods/tabu/tabu.ipp"
#include "bimodal/model/checker/checker.ipp"
#include "bimodal/post/globals/catalogue.ipp"
#include "bimodal/post/posted_model.ipp"
#include "bimodal/presolve/costs/cost_structure.ipp"
#include "bimodal/presolve/presolve.ipp"
#include "bimodal/run/cores.ipp"
#include "bimodal/run/start.ipp"
#endif
