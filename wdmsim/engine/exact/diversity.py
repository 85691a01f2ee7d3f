"""The constraints that keep the two routes of a protected pair apart."""

from collections import defaultdict
from typing import Any

from ortools.sat.python.cp_model import CpModel, LinearExpr

from wdmsim.engine.problem import Problem

Run = tuple[int, int]  # a first slot and a width
Flow = dict[tuple[int, Run], Any]  # by arc and run


def keep_apart(cp: CpModel, problem: Problem, flows: dict[int, Flow]) -> None:
    """`flows` has the own flow of each protected lightpath whose route is free."""
    diversity = problem.diversity()
    for working, protection in problem.pairs.tolist():
        if working in flows:
            _part_flows(cp, problem, int(problem.z[working]), flows[working], flows[protection])
        elif protection in flows:
            barred = diversity.barred_by(tuple(problem.routes[working].tolist()))
            cp.add(LinearExpr.sum(_on(flows[protection], barred)) == 0)


def _part_flows(cp: CpModel, problem: Problem, end: int, one: Flow, other: Flow) -> None:
    """A route without a loop takes a link once and enters a site once, but may stay in a duct."""
    network, users = problem.network, defaultdict(list)
    for (arc, _), flow in (*one.items(), *other.items()):
        users["link", arc >> 1].append(flow)
        if problem.site_disjoint and network.heads[arc] != end:
            users["site", network.heads[arc]].append(flow)
    for sharing in users.values():
        cp.add(LinearExpr.sum(sharing) <= 1)
    for links in map(frozenset, network.ducts.values()):
        if len(links) > 1:
            to_the_first = cp.new_bool_var("")
            cp.add(LinearExpr.sum(_on(one, links)) == 0).only_enforce_if(~to_the_first)
            cp.add(LinearExpr.sum(_on(other, links)) == 0).only_enforce_if(to_the_first)


def _on(flow: Flow, links: frozenset[int]) -> list[Any]:
    return [variable for (arc, _), variable in flow.items() if arc >> 1 in links]
