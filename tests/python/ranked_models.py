"""Random models with goals in order of priority, and their answers by brute force."""

import pandas as pd
from random_models import ON_BIMODAL, ON_INTEGERS, RandomModel, walk

import bimodal as bm


class RankedModel(RandomModel):
    """It has up to three goals, and may have a soft constraint at any level."""

    def __init__(self, seed, least_goals=0):
        super().__init__(seed)
        draw = self.random
        self.goals = [self.number(1) for _ in range(draw.randint(least_goals, 3))]
        self.sign = draw.choice([1, -1]) if self.goals else 1
        self.wish = self.constraint() if self.goals and draw.random() < 0.5 else None
        self.level = draw.randrange(len(self.goals) or 1)

    def build(self):
        model, variables = super().build()
        if self.wish:
            wish = walk(self.wish, ON_BIMODAL, variables)
            model.prefer(wish, weight=2, level=self.level, name="wish")
        if self.goals:
            aim = model.minimize if self.sign > 0 else model.maximize
            aim(*walk(self.goals, ON_BIMODAL, variables))
        return model, variables

    def costs(self, values):
        """Lower is better. None where a goal is undefined."""
        try:
            costs = [self.sign * int(goal) for goal in walk(self.goals, ON_INTEGERS, values)]
            if self.wish and not walk(self.wish, ON_INTEGERS, values):
                costs[self.level] += 2
        except (ZeroDivisionError, KeyError):
            return None
        return tuple(costs)

    def costs_of(self, result):
        return tuple(self.sign * objective for objective in result.objectives)

    def costs_by_solution(self):
        costs = {values: self.costs(values) for values in self.brute_force()}
        return {values: own for values, own in costs.items() if own is not None}


def small_roster():
    """Ana and Bo must cover three days between them, and Ana would like the first off."""
    model = bm.Model()
    axes = pd.Index(["Ana", "Bo"]), pd.date_range("2030-01-07", periods=3)
    works = model.bool_vars(axes, name="works")
    model.add(works.sum(axis=0) == 1, name="cover")
    model.add(works.sum(axis=1) <= 2, name="contract")
    model.prefer(~works[0, 0], weight=3, name="day off")
    return model, works, pd.DataFrame([[1, 1, 0], [0, 0, 1]], *axes)


def labelled_jobs():
    model = bm.Model()
    allowed = pd.DataFrame([[1, 0, 1], [1, 1, 1]], ["Ana", "Bo"], ["paint", "tile", "wire"]) > 0
    job = model.int_vars(allowed=allowed, name="job")
    model.add(job[0] != job[1])
    return model, job
